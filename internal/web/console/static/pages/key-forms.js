import { call } from '../api.js';
import { duration } from '../format.js';
import { rich, t } from '../i18n.js';
import { go, refresh } from '../router.js';
import { announce, formDialog } from '../ui/dialog.js';
import { choiceField, confirmField, countField, textField, timeField } from '../ui/fields.js';
import { alertField, limitFields } from '../ui/limits.js';
import { named, toast } from '../ui/parts.js';
import { permissionsField } from '../ui/permissions.js';
import { showKey } from '../ui/secret.js';
import { firstCall } from './first-call.js';

const nameOf = (key) => named(key.name || key.hint);

const termFields = (key) => [
  ...limitFields(key),
  countField({ name: 'ratePerMinute', label: t('limit.ratePerMinute'), value: key.ratePerMinute }),
  countField({ name: 'maxTimeRange', label: t('limit.rangeSeconds'), value: key.maxTimeRange }),
  timeField({ name: 'expiresAt', label: t('limit.expires'), value: key.expiresAt }),
  ...(key.level ? [textField({ name: 'level', label: t('limit.level'), value: key.level, required: true })] : []),
  permissionsField(key.permissions),
  alertField(key),
];

const reveal = (account) => (key) => {
  refresh();
  showKey(key, key.key && firstCall(key, account));
};

export const createKey = (account) => formDialog({
  title: t('key.create'),
  intro: account.kind === 'distributor' && t('key.subKeyIntro'),
  fields: [textField({ name: 'name', label: t('field.name'), required: true })],
  more: { label: t('dialog.limits'), fields: termFields({ level: account.level }) },
  confirm: t('dialog.create'),
  submit: (_, changed) => call('POST', `/v1/accounts/${account.id}/keys`, changed),
  done: reveal(account),
});

export const editKey = (key) => formDialog({
  title: rich('dialog.edit', { name: nameOf(key) }),
  fields: [textField({ name: 'name', label: t('field.name'), value: key.name }), ...termFields(key)],
  confirm: t('dialog.save'),
  submit: (_, changed) => call('PATCH', `/v1/keys/${key.id}`, changed),
  done: announce(t('dialog.saved')),
});

export const rotateKey = (key, account) => formDialog({
  title: rich('rotate.title', { name: nameOf(key) }),
  intro: t('rotate.intro'),
  fields: [choiceField({
    name: 'graceSeconds', label: t('rotate.grace'), wide: true,
    choices: [[0, t('rotate.atOnce')], ...[3600, 86_400, 604_800].map((seconds) => [seconds, t('rotate.after', { span: duration(seconds) })])],
  })],
  confirm: t('rotate.action'),
  submit: (values) => call('POST', `/v1/keys/${key.id}/rotate`, values),
  done: reveal(account),
});

export const switchKey = (key, change) => formDialog({
  title: rich(`${change}.title`, { name: nameOf(key) }),
  intro: t(`${change}.key`),
  confirm: t(`${change}.action`),
  tone: change === 'disable' ? 'danger' : 'primary',
  submit: () => call('POST', `/v1/keys/${key.id}/${change}`),
  done: announce(t(`${change}.done`)),
});

export const deleteKey = (key) => formDialog({
  title: rich('delete.title', { name: nameOf(key) }),
  intro: t('delete.intro'),
  fields: [confirmField(t('delete.word'))],
  confirm: t('delete.action'),
  tone: 'danger',
  submit: () => call('DELETE', `/v1/keys/${key.id}`),
  done() {
    toast(t('delete.done'));
    go(`accounts/${key.accountId}`);
  },
});
