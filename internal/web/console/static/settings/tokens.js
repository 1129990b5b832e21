import { call, session } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { rich, t } from '../i18n.js';
import { refresh } from '../router.js';
import { confirmDialog, formDialog } from '../ui/dialog.js';
import { choiceField, textField } from '../ui/fields.js';
import { named, twoLines } from '../ui/parts.js';
import { showSecrets } from '../ui/secret.js';
import { catalogTab, pathOf } from './catalog.js';

const isMine = ({ actor }) => actor === session.operator.actor;

export const tokensTab = () => catalogTab('tokens', {
  symbol: 'keys',
  create,
  columns: [
    { label: t('field.name'), cell: (token) => twoLines(h('strong', {}, named(token.name)), isMine(token) && t('tokens.mine')) },
    { label: t('tokens.role'), class: 'wide', cell: ({ role }) => twoLines(t(`actor.${role}`), t(`may.${role}`)) },
    { label: t('column.created'), cell: (token) => format.date(token.createdAt) },
  ],
  buttons: (token) => [[t('tokens.revoke'), () => revoke(token), 'careful']],
});

const create = () => formDialog({
  title: t('tokens.create'),
  fields: [
    textField({ name: 'name', label: t('field.name'), hint: t('tokens.nameHint'), required: true }),
    choiceField({ name: 'role', label: t('tokens.role'), wide: true, choices: ['auditor', 'gateway', 'admin'].map((role) => [role, `${t(`actor.${role}`)} · ${t(`may.${role}`)}`]) }),
  ],
  confirm: t('dialog.create'),
  submit: (values) => call('POST', '/v1/tokens', values),
  done({ token }) {
    refresh();
    showSecrets([[t('tokens.token'), token]], t('tokens.ifLost'));
  },
});

const revoke = (token) => confirmDialog({
  title: rich('tokens.revokeTitle', { name: named(token.name) }),
  intro: isMine(token) ? t('tokens.revokeMine') : t('tokens.revokeIntro'),
  confirm: t('tokens.revoke'),
  submit: () => call('DELETE', pathOf('tokens', token.id)),
  message: t('tokens.revoked'),
});
