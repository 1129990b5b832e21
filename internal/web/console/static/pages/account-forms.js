import { call } from '../api.js';
import { rich, t } from '../i18n.js';
import { markupOf, multiplierOf } from '../money.js';
import { go } from '../router.js';
import { announce, formDialog } from '../ui/dialog.js';
import { checkField, choiceField, confirmField, countField, field, input, moneyField, secretField, textField } from '../ui/fields.js';
import { alertField, limitFields } from '../ui/limits.js';
import { named } from '../ui/parts.js';
import { permissionsField } from '../ui/permissions.js';
import { showKey } from '../ui/secret.js';

const markupField = ({ priceMultiplier }) => field(
  { name: 'priceMultiplier', label: t('account.markupField'), hint: t('account.markupHint') },
  input({ value: priceMultiplier && markupOf(priceMultiplier), placeholder: '0' }),
  (text, fail) => multiplierOf(text.replace(/\s*%$/, '') || '0') ?? fail(t('field.markup')));

const contactFields = (account) => [
  // A user signs in with its address, which therefore cannot be changed.
  account.kind !== 'user' && textField({ name: 'email', label: t('account.email'), value: account.email, wide: false }),
  textField({ name: 'externalId', label: t('account.externalId'), hint: t('account.externalIdHint'), value: account.externalId, wide: false }),
].filter(Boolean);

const termFields = (account) => [
  ...limitFields(account),
  countField({ name: 'maxKeys', label: t('limit.maxKeys'), value: account.maxKeys }),
  ...(account.kind === 'distributor' ? [
    textField({ name: 'level', label: t('limit.level'), value: account.level ?? 'Default', required: true, wide: false }),
    choiceField({ name: 'oversell', label: t('limit.oversell'), value: account.oversell, choices: [[false, t('oversell.false')], [true, t('oversell.true')]] }),
  ] : []),
  permissionsField(account.permissions),
  alertField(account),
];

export function createAccount(kind, next = ({ id }) => go(`accounts/${id}`)) {
  const distributor = kind === 'distributor';
  const sale = [
    moneyField({ name: 'funds', label: t('account.firstFunds'), hint: t('account.firstFundsHint'), placeholder: '' }),
    markupField({}),
    ...contactFields({}),
  ];
  const terms = [
    ...termFields({ kind }),
    countField({ name: 'credit', label: t('account.firstCredit'), hint: t('topUp.units'), placeholder: '0', wide: true }),
  ];
  formDialog({
    title: distributor ? t('distributors.create') : t('account.create'),
    fields: [textField({ name: 'name', label: t('field.name'), required: true }), ...(distributor ? terms : sale)],
    more: distributor ? { label: t('account.billing'), fields: sale } : { label: t('dialog.limits'), fields: terms },
    confirm: t('dialog.create'),
    submit: (_, changed) => call('POST', '/v1/accounts', { kind, ...changed, credit: changed.credit ?? 0 }),
    done(account) {
      next(account);
      showKey(account);
    },
  });
}

// Only what was edited is sent, so a change that someone else has made meanwhile stands.
const edit = (account, fields) => formDialog({
  title: rich('dialog.edit', { name: named(account.name) }),
  fields,
  confirm: t('dialog.save'),
  submit: (_, changed) => call('PATCH', `/v1/accounts/${account.id}`, changed),
  done: announce(t('dialog.saved')),
});

export const editLimits = (account) => edit(account, termFields(account));

export const editDetails = (account) => edit(account, [
  textField({ name: 'name', label: t('field.name'), value: account.name, wide: false }),
  markupField(account),
  ...contactFields(account),
  checkField({ name: 'prepaid', label: t('account.prepaid'), hint: t('account.prepaidHint'), value: account.prepaid }),
]);

export const resetPassword = (account) => formDialog({
  title: rich('password.title', { name: named(account.name) }),
  intro: t('password.intro'),
  fields: [secretField({ name: 'password', label: t('password.new'), hint: t('password.hint'), required: true })],
  confirm: t('password.action'),
  submit: (values) => call('POST', `/v1/accounts/${account.id}/password`, values),
  done: announce(t('password.done')),
});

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
