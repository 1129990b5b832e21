import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { units } from '../money.js';
import { choiceField, countField, field, input, moneyField } from './fields.js';

/** Thousandths of a whole, for drawing. Both are BigInts, so money stays exact. */
const share = (part, whole) => (part >= whole ? 1000 : part < 0n ? 0 : Number((part * 1000n) / whole));

export function bar(thousandths, tone = '') {
  const filled = h('span', {});
  filled.style.width = `${thousandths / 10}%`; // The policy forbids a style attribute, but not this.
  return h('div', { class: `bar ${tone}`, 'aria-hidden': 'true' }, filled);
}

export const progress = (part, whole, tone) => bar(whole > 0 ? share(BigInt(part), BigInt(whole)) : 0, tone);

/** What is used, a note on what is allowed, and a bar if that is limited. */
function meter(used, note, thousandths) {
  const tone = thousandths >= 1000 ? 'bad' : thousandths >= 800 ? 'warn' : '';
  return h('div', { class: 'meter' }, h('span', {}, used, ' ', h('small', {}, note)), thousandths >= 0 && bar(thousandths, tone));
}

const unlimited = -1;

export const quotaShare = ({ usedQuota, monthlyQuota }) => (monthlyQuota == null ? unlimited : share(BigInt(usedQuota), BigInt(monthlyQuota)));
export const costShare = ({ cost, heldCost, costLimit }) => (costLimit == null ? unlimited : share(units(cost) + units(heldCost), units(costLimit)));

export const countMeter = (used, allowed, whenUnlimited = t('limit.ofNone')) =>
  meter(format.count(used), allowed == null ? whenUnlimited : t('limit.of', { allowed }), quotaShare({ usedQuota: used, monthlyQuota: allowed }));

/** For a list, which leaves the note out where there is no limit. */
export const quotaMeter = (holder) => countMeter(holder.usedQuota, holder.monthlyQuota, '');

/** For a list, in which each row's limit may count over another period. */
export function costMeter(holder, period = t(`during.${holder.costPeriod}`)) {
  if (holder.costLimit == null) return nothing();
  return meter(format.roundedMoney(holder.cost), `${t('limit.of', { allowed: format.shortDollars(holder.costLimit) })} ${period}`, costShare(holder));
}

export const nothing = () => h('span', { class: 'muted nothing' }, '–');

/** The columns that lists of accounts and of keys share. */
export const meterColumns = () => [
  { label: t('limit.requests'), cell: quotaMeter },
  { label: t('spend.month'), class: 'number', cell: ({ monthCost }) => format.roundedMoney(monthCost) },
  { label: t('column.costLimit'), class: 'apart', cell: (holder) => costMeter(holder) },
];

export const readingShare = ({ used, limit }) => share(units(used), units(limit));

/** The fullest meter of an account on the overview. */
export function readingMeter(reading) {
  const figure = reading.meter === 'cost' || reading.meter === 'funds' ? format.dollars : format.count;
  return meter(figure(reading.used), t('limit.of', { allowed: figure(reading.limit).replace(/\.00$/, '') }), readingShare(reading));
}

export function spendFact(holder) {
  const allowed = holder.costLimit == null ? t('limit.ofNone') : t('limit.of', { allowed: format.exactDollars(holder.costLimit) });
  return [t(`spend.${holder.costPeriod}`), meter(format.roundedMoney(holder.cost), allowed, costShare(holder))];
}

/** The rows, for facts(), of the limits that both an account and a key carry. */
export function limitFacts(holder) {
  const { heldCost, permissions } = holder;
  return [
    [t('limit.requests'), countMeter(holder.usedQuota, holder.monthlyQuota)],
    spendFact(holder),
    heldCost !== '0' && [t('limit.held'), format.fineMoney(heldCost)],
    [t('limit.permissions'), holder.kind === 'sub' && !permissions ? t('limit.fromLevel') : h('bdi', {}, format.permissions(permissions))],
  ];
}

export const alertFact = ({ alertAt }) => [t('limit.alerts'), alertAt.map((percent) => `${percent}%`).join(', ') || t('limit.alertsOff')];

export const alertField = ({ alertAt = [80, 100] }) =>
  field({ name: 'alertAt', label: t('limit.alertAt'), hint: t('limit.alertAtHint'), wide: true }, input({ value: alertAt.join(', ') }), (text, fail) =>
    text.split(/[\s,，%]+/).filter(Boolean).map((word) => (/^([1-9]\d?|100)$/.test(word) ? Number(word) : fail(t('field.percents')))));

export const limitFields = (holder) => [
  moneyField({ name: 'costLimit', label: t('limit.cost'), value: holder.costLimit }),
  choiceField({
    name: 'costPeriod', label: t('limit.period'), value: holder.costPeriod,
    choices: ['total', 'month', 'day'].map((period) => [period, t(`period.${period}`)]),
  }),
  countField({ name: 'monthlyQuota', label: t('limit.quota'), value: holder.monthlyQuota }),
];
