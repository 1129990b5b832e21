import { call } from '../api.js';
import { h } from '../dom.js';
import { rich, t } from '../i18n.js';
import { go, link } from '../router.js';
import { announce, formDialog, showSecret } from '../ui/dialog.js';
import { choiceField, confirmField, countField, textField } from '../ui/fields.js';
import { limitFields } from '../ui/limits.js';
import { named } from '../ui/parts.js';
import { permissionsField } from '../ui/permissions.js';

const termFields = (account) => [
  ...limitFields(account),
  countField({ name: 'maxKeys', label: t('limit.maxKeys'), value: account.maxKeys }),
  ...(account.kind === 'distributor' ? [
    textField({ name: 'level', label: t('limit.level'), value: account.level ?? 'Default', required: true, wide: false }),
    choiceField({ name: 'oversell', label: t('limit.oversell'), value: account.oversell, choices: [[false, t('oversell.false')], [true, t('oversell.true')]] }),
  ] : []),
  permissionsField(account.permissions),
];

export const createAccount = (kind) => formDialog({
  title: kind === 'distributor' ? t('distributors.create') : t('account.create'),
  fields: [
    textField({ name: 'name', label: t('field.name'), required: true }),
    countField({ name: 'credit', label: t('account.firstCredit'), placeholder: '0', wide: true }),
    ...termFields({ kind }),
  ],
  confirm: t('dialog.create'),
  submit: (_, changed) => call('POST', '/v1/accounts', { kind, ...changed, credit: changed.credit ?? 0 }),
  done(account) {
    go(`accounts/${account.id}`);
    showSecret(account);
  },
});

// Only what was edited is sent, so a change that someone else has made meanwhile stands.
export const editAccount = (account) => formDialog({
  title: rich('dialog.edit', { name: named(account.name) }),
  fields: [textField({ name: 'name', label: t('field.name'), value: account.name }), ...termFields(account)],
  confirm: t('dialog.save'),
  submit: (_, changed) => call('PATCH', `/v1/accounts/${account.id}`, changed),
  done: announce(t('dialog.saved')),
});

export function topUp(account) {
  // One key for as long as the form is open: sending it again after a lost reply cannot count twice.
  const idempotencyKey = `console-${crypto.getRandomValues(new BigUint64Array(2)).join('-')}`;
  formDialog({
    title: rich('topUp.title', { name: named(account.name) }),
    intro: t('topUp.intro', { count: account.credit }),
    fields: [
      countField({ name: 'amount', label: t('topUp.amount'), required: true }),
      choiceField({ name: 'sign', label: t('topUp.direction'), choices: [[1, t('topUp.add')], [-1, t('topUp.deduct')]] }),
      textField({ name: 'reason', label: t('topUp.reason'), hint: t('topUp.reasonHint') }),
    ],
    confirm: t('topUp.confirm'),
    ifUnanswered: t('topUp.retry'),
    submit: ({ amount, sign, reason }) =>
      call('POST', `/v1/accounts/${account.id}/credit`, { amount: sign * amount, reason }, { 'Idempotency-Key': idempotencyKey }),
    done: ({ credit }) => announce([
      t('topUp.done', { count: credit }), ' ', h('a', { href: link(`accounts/${account.id}/history`, { show: 'topUps' }) }, t('topUp.seeHistory')),
    ])(),
  });
}

export const switchAccount = (account, change) => formDialog({
  title: rich(`${change}.title`, { name: named(account.name) }),
  intro: t(`${change}.account`),
  confirm: t(`${change}.action`),
  tone: change === 'disable' ? 'danger' : 'primary',
  submit: () => call('POST', `/v1/accounts/${account.id}/${change}`),
  done: announce(t(`${change}.done`)),
});

export const eraseAccount = (account) => formDialog({
  title: rich('erase.title', { name: named(account.name) }),
  intro: t('erase.intro'),
  fields: [confirmField(t('erase.word'))],
  confirm: t('erase.confirm'),
  tone: 'danger',
  submit: () => call('POST', `/v1/accounts/${account.id}/erase`),
  done: announce(t('erase.done')),
});
