# The .deb. scripts/release runs nfpm in a folder that holds what the archive does, and sets the variables.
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
depends: [ca-certificates, init-system-helpers, passwd]

contents:
  - { src: keyledger, dst: /usr/bin/keyledger }
  - { src: deploy/debian/keyledger-admin, dst: /usr/sbin/keyledger-admin }
  - { src: deploy/debian/keyledger.service, dst: /usr/lib/systemd/system/keyledger.service }
  - { src: deploy/debian/keyledger.env, dst: /etc/keyledger/keyledger.env, type: config, file_info: { mode: 0640 } }
  - { src: "*.md", dst: /usr/share/doc/keyledger/ }
  - { src: NOTICES.txt, dst: /usr/share/doc/keyledger/NOTICES.txt }
  - { src: docs, dst: /usr/share/doc/keyledger/docs, type: tree }
  - { src: deploy, dst: /usr/share/doc/keyledger/deploy, type: tree }

scripts:
  postinstall: deploy/debian/postinst
  preremove: deploy/debian/prerm
  postremove: deploy/debian/postrm
