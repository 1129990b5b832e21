import { call } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { rich, t } from '../i18n.js';
import { link } from '../router.js';
import { announce, formDialog } from '../ui/dialog.js';
import { choiceField, countField, moneyField, textField } from '../ui/fields.js';
import { action, named } from '../ui/parts.js';

// An account has two balances: funds, which are dollars, and credit, which is whole units.

function adjust(account, { path, history, title, intro, amount, negated, outcome }) {
  // One key for as long as the form is open: sending it again after a lost reply cannot count twice.
  const idempotencyKey = `console-${crypto.getRandomValues(new BigUint64Array(2)).join('-')}`;
  formDialog({
    title,
    intro,
    fields: [
      amount,
      choiceField({ name: 'deduct', label: t('topUp.direction'), choices: [[false, t('topUp.add')], [true, t('topUp.deduct')]] }),
      textField({ name: 'reason', label: t('topUp.reason'), hint: t('topUp.reasonHint') }),
    ],
    confirm: t('topUp.confirm'),
    ifUnanswered: t('topUp.retry'),
    submit: ({ amount: size, deduct, reason }) =>
      call('POST', `/v1/accounts/${account.id}/${path}`, { amount: deduct ? negated(size) : size, reason }, { 'Idempotency-Key': idempotencyKey }),
    done: (after) => announce([outcome(after), ' ', h('a', { href: link(`accounts/${account.id}/history`, { show: history }) }, t('topUp.seeHistory'))])(),
  });
}

const addFunds = (account) => adjust(account, {
  path: 'funds',
  history: 'payments',
  title: rich('funds.title', { name: named(account.name) }),
  intro: account.prepaid ? t('funds.intro', { funds: format.dollars(account.funds) }) : t('funds.introFirst'),
  amount: moneyField({ name: 'amount', label: t('funds.amount'), required: true }),
  negated: (size) => `-${size}`,
  outcome: ({ funds }) => t('funds.done', { funds: format.dollars(funds) }),
});

const addCredit = (account) => adjust(account, {
  path: 'credit',
  history: 'topUps',
  title: rich('topUp.title', { name: named(account.name) }),
  intro: [t('topUp.intro', { count: account.credit }), ' ', t('topUp.units')],
  amount: countField({ name: 'amount', label: t('topUp.amount'), required: true }),
  negated: (size) => -size,
  outcome: ({ credit }) => t('topUp.done', { count: credit }),
});

/** The buttons for both balances. The one for the balance that the account mainly uses comes first, and gets the style. */
export function balanceActions(account, style) {
  const onCredit = account.funds == null && (account.totalCredit > 0 || ['user', 'merchant'].includes(account.kind));
  const both = [[t('funds.action'), addFunds], [t('topUp.action'), addCredit]];
  return (onCredit ? both.reverse() : both).map(([label, form], i) => action(label, () => form(account), i ? {} : style));
}
