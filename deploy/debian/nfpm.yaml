# The .deb. scripts/release sets the variables, and runs nfpm in the archive's folder, with this one beside it.
name: keyledger
arch: ${GOARCH}
version: ${RELEASE_VERSION}
maintainer: ${RELEASE_MAINTAINER}
section: net
priority: optional
description: |-
  API keys, usage metering and prepaid credit
  Keyledger issues API keys, admits or refuses each request, meters what it
  cost, and keeps a history that an auditor can replay.
depends: [ca-certificates, passwd]

contents:
  - { src: keyledger, dst: /usr/bin/keyledger }
  - { src: ../debian/keyledger-admin, dst: /usr/sbin/keyledger-admin }
  - { src: ../debian/keyledger.service, dst: /usr/lib/systemd/system/keyledger.service }
  - { src: ../debian/keyledger.env, dst: /etc/keyledger/keyledger.env, type: config, file_info: { mode: 0640 } }
  - { src: ../debian/lintian-overrides, dst: /usr/share/lintian/overrides/keyledger }
  - { src: "*.md", dst: /usr/share/doc/keyledger/ }
  # Slim systems drop everything in /usr/share/doc that has another name.
  - { src: NOTICES.txt, dst: /usr/share/doc/keyledger/copyright }
  - { src: docs, dst: /usr/share/doc/keyledger/docs, type: tree }
  - { src: deploy, dst: /usr/share/doc/keyledger/deploy, type: tree }

scripts:
  postinstall: ../debian/postinst
  preremove: ../debian/prerm
  postremove: ../debian/postrm
