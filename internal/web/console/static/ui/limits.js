import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { choiceField, countField, moneyField } from './fields.js';
import { badge, statusBadge } from './parts.js';

/** Thousandths of a whole, for drawing. Both are BigInts, so money stays exact. */
const share = (part, whole) => (part >= whole ? 1000 : Number((part * 1000n) / whole));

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
export const costShare = ({ cost, heldCost, costLimit }) =>
  (costLimit == null ? unlimited : share(format.units(cost) + format.units(heldCost), format.units(costLimit)));

export const countMeter = (used, allowed, whenUnlimited = t('limit.ofNone')) =>
  meter(format.count(used), allowed == null ? whenUnlimited : t('limit.of', { allowed }), quotaShare({ usedQuota: used, monthlyQuota: allowed }));

/** For a list, which says nothing of a limit that is not there. */
export const quotaMeter = (holder) => countMeter(holder.usedQuota, holder.monthlyQuota, '');

/** For a list, which rounds to cents, and in which each row may count over another period. */
export function costMeter(holder, period = t(`during.${holder.costPeriod}`)) {
  const note = [holder.costLimit != null && t('limit.of', { allowed: format.exactDollars(holder.costLimit) }), period];
  if (holder.cost === '0' && holder.costLimit == null) return h('span', { class: 'muted' }, '–');
  return meter(format.roundedMoney(holder.cost), note.filter(Boolean).join(' '), costShare(holder));
}

/** The rows, for facts(), of the limits that both an account and a key carry, with the ledger's exact figures. */
export function limitFacts(holder) {
  const { cost, costLimit, heldCost, permissions } = holder;
  const allowed = costLimit == null ? t('limit.ofNone') : t('limit.of', { allowed: format.exactDollars(costLimit) });
  return [
    [t('limit.requests'), countMeter(holder.usedQuota, holder.monthlyQuota)],
    [t(`spend.${holder.costPeriod}`), meter(format.exactDollars(cost), allowed, costShare(holder))],
    heldCost !== '0' && [t('limit.held'), format.exactDollars(heldCost)],
    [t('limit.permissions'), holder.kind === 'sub' && !permissions ? t('limit.fromLevel') : h('bdi', {}, format.permissions(permissions))],
  ];
}

export const limitFields = (holder) => [
  moneyField({ name: 'costLimit', label: t('limit.cost'), value: holder.costLimit }),
  choiceField({
    name: 'costPeriod', label: t('limit.period'), value: holder.costPeriod,
    choices: ['total', 'month', 'day'].map((period) => [period, t(`period.${period}`)]),
  }),
  countField({ name: 'monthlyQuota', label: t('limit.quota'), value: holder.monthlyQuota }),
];

/** A key's status or, if that is active and it would still be refused, the reason. */
export function keyBadge({ status, kind, outlook }) {
  if (status !== 'active' || !outlook || outlook.code === 'VALID') return statusBadge(status);
  if (kind === 'master' && outlook.code === 'FORBIDDEN') return badge('plain', t('key.managementOnly'));
  return badge('bad', outlook.code === 'DISABLED' ? t('key.accountDisabled') : t(`refusal.${outlook.code}`));
}
