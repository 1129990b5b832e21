import { h } from '../dom.js';
import * as format from '../format.js';
import { has, rich, t } from '../i18n.js';
import { sum } from '../money.js';
import { named } from '../ui/parts.js';

export const trafficTypes = ['RequestAdmitted', 'CallRefused', 'HoldReleased', 'UsageRecorded', 'UsagePriced', 'UsageVoided'];

export const changeTypes = [
  'AccountOpened', 'AccountChanged', 'AccountDisabled', 'AccountEnabled', 'AccountErased', 'PasswordReset', 'AccountClockCorrected',
  'CreditGranted', 'CreditDeducted', 'CreditRefunded', 'FundsAdded', 'FundsWithdrawn', 'ContactSet', 'ThresholdCrossed',
  'KeyIssued', 'KeyChanged', 'KeyApproved', 'KeyDisabled', 'KeyEnabled', 'KeyReturnedToPending', 'KeyRotated', 'KeyDeleted',
  'LevelSet', 'LevelDeleted', 'OrderPlaced', 'OrderProgressed', 'OrderClosed',
];

function describeTerms(terms) {
  const parts = [
    terms.monthlyQuota != null && t('terms.quota', { count: terms.monthlyQuota }),
    terms.costLimit != null && t(`terms.${terms.costPeriod ?? 'total'}`, { amount: format.exactDollars(terms.costLimit) }),
    terms.ratePerMinute != null && t('limit.perMinute', { count: terms.ratePerMinute }),
    terms.maxTimeRange != null && t('terms.range', { span: format.duration(terms.maxTimeRange) }),
    terms.maxKeys != null && t('terms.keys', { count: terms.maxKeys }),
    terms.level && t('terms.level', { level: terms.level }),
    terms.priceMultiplier != null && t('terms.multiplier', { multiplier: terms.priceMultiplier }),
    terms.prepaid && t('terms.prepaid'),
    terms.alertAt && (terms.alertAt.length ? t('terms.alerts', { list: terms.alertAt.map((percent) => `${percent}%`).join(', ') }) : t('terms.noAlerts')),
    terms.oversell && t('terms.oversell'),
    terms.expiresAt && t('terms.expires', { time: format.instant(terms.expiresAt) }),
    terms.permissions && t('terms.permissions', { list: format.permissions(terms.permissions) }),
  ];
  return h('bdi', {}, parts.filter(Boolean).join(t('terms.separator')) || t('terms.none'));
}

// A call can run on more than one model, each with its own tokens and cost.
const eachModel = (data) => [data, ...(data.otherModels ?? [])];

const totalCost = (data) => sum(eachModel(data).map(({ cost }) => cost));

// The types that have a second sentence, for when an event has more to tell.
const variants = {
  CreditDeducted: ({ data }) => data.order && 'order',
  CreditRefunded: ({ data }) => data.order && 'order',
  KeyIssued: ({ data }) => data.status === 'pending' && 'pending',
  KeyRotated: ({ data, at }) => Date.parse(data.graceUntil) > Date.parse(at) && 'grace',
  PriceSourceNoted: ({ data }) => (data.error ? 'failed' : !data.source && 'off'),
  RequestAdmitted: ({ data }) => (data.credits ? (data.hold ? 'both' : 'credits') : data.hold && 'hold'),
  ThresholdCrossed: ({ data: { meter, keyId, refusedHold } }) => {
    // A refused hold is recorded as 100%, although part of the limit is left.
    const variant = `${meter}${keyId ? 'OfKey' : ''}${refusedHold > 0 ? 'Short' : ''}`;
    return has(`event.ThresholdCrossed.${variant}`) && variant;
  },
  UsageRecorded: ({ data }) => (data.unserved ? 'unserved' : eachModel(data).every(({ cost }) => cost == null) && 'unpriced'),
};

const strong = (text) => h('strong', {}, text);
const figure = ({ meter }, value) => (meter === 'cost' || meter === 'funds' ? format.roundedMoney(value) : Number(value));

// How each parameter of a sentence is read from an event's data. Only those that it names are.
const readers = {
  key: (data, keyName) => keyName(data.keyId),
  kind: (data) => t(`kind.${data.kind}`),
  terms: (data) => describeTerms(data.terms ?? data),
  count: (data) => data.amount ?? data.credits,
  balance: (data) => data.balance,
  amount: (data) => strong(format.roundedMoney(data.amount)),
  funds: (data) => format.roundedMoney(data.balance),
  order: (data) => String(data.order ?? data.number),
  quantity: (data) => data.quantity,
  delivered: (data) => data.delivered ?? 0,
  status: (data) => t(`order.${data.status}`),
  name: (data) => strong(named(data.name ?? data.zone ?? data.id)),
  model: (data) => named(eachModel(data).map(({ model }) => model).filter(Boolean).join(' + ')),
  tokens: (data) => eachModel(data).flatMap(({ tokens }) => Object.values(tokens)).reduce((all, tokens) => all + tokens, 0),
  cost: (data) => strong(format.fineMoney(data.hold?.amount ?? totalCost(data))),
  time: (data) => format.instant(data.graceUntil),
  percent: (data) => strong(`${data.percent}%`),
  hold: (data) => strong(format.fineMoney(data.refusedHold)),
  needed: (data) => strong(format.fineMoney(data.needed)),
  left: (data) => format.fineMoney(data.left),
  listCost: (data) => format.fineMoney(data.listCost ?? '0'),
  used: (data) => figure(data, data.used),
  limit: (data) => figure(data, data.limit),
  first: (data) => String(data.first),
  last: (data) => String(data.last),
};

/** Tells an event. keyName(id) gives what to show for a key. */
export function sentence(event, keyName) {
  const variant = variants[event.type]?.(event);
  const key = variant ? `event.${event.type}.${variant}` : `event.${event.type}`;
  const parameters = new Proxy({}, { get: (_, name) => readers[name](event.data, keyName) });
  return has(key) ? rich(key, parameters) : event.type;
}
