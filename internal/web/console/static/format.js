import { h } from './dom.js';
import { locale, t } from './i18n.js';

const numbers = (options) => new Intl.NumberFormat(locale, options).format;
const dates = (options) => new Intl.DateTimeFormat(locale, options).format;
const usd = { style: 'currency', currency: 'USD', currencyDisplay: 'narrowSymbol' };

export const count = numbers();
export const compact = numbers({ notation: 'compact', maximumFractionDigits: 1 });
export const compactDollars = numbers({ ...usd, notation: 'compact', minimumFractionDigits: 0, maximumFractionDigits: 3 });

// Money arrives as a decimal string, and Intl formats a string exactly, without making a float of it.
export const exactDollars = numbers({ ...usd, maximumFractionDigits: 12 });
const toCents = numbers(usd);

const toHundredthsOfCents = numbers({ ...usd, maximumFractionDigits: 4 });

/** Rounds to cents, but never shows a real amount as nothing. */
export const dollars = (amount) => (/^-?0\.00/.test(amount) ? fineDollars(amount) : toCents(amount));

/** For one call, in which a part of a cent matters. */
export function fineDollars(amount) {
  if (/^-?0\.0000[0-4]/.test(amount)) return amount.startsWith('-') ? `>${toHundredthsOfCents('-0.0001')}` : `<${toHundredthsOfCents('0.0001')}`;
  return /^-?0\./.test(amount) ? toHundredthsOfCents(amount) : toCents(amount);
}

export const roundedMoney = (amount, round = dollars) => h('span', { class: 'money', title: exactDollars(amount) }, round(amount));
export const fineMoney = (amount) => roundedMoney(amount, fineDollars);
/** A limit in a list, which is usually a round sum. */
export const shortDollars = numbers({ ...usd, trailingZeroDisplay: 'stripIfInteger', maximumFractionDigits: 12 });
export const percent = numbers({ style: 'percent', maximumFractionDigits: 1 });

const shortDay = dates({ month: 'short', day: 'numeric', timeZone: 'UTC' });
/** A ledger's day is a date with no zone. */
export const day = (date) => shortDay(new Date(`${date}T00:00:00Z`));

const longDay = dates({ dateStyle: 'medium', timeZone: 'UTC' });
/** For an instant that stands for a whole day, and is the same date wherever it is read. */
export const dayInYear = (at) => longDay(new Date(at));

export const addDays = (date, days) => new Date(Date.parse(date) + days * 86_400_000).toISOString().slice(0, 10);

export function addMonths(name, months) {
  const first = new Date(`${name}-01T00:00:00Z`);
  first.setUTCMonth(first.getUTCMonth() + months);
  return first.toISOString().slice(0, 7);
}

const longMonth = dates({ year: 'numeric', month: 'long', timeZone: 'UTC' });
export const month = (name) => longMonth(new Date(`${name}-01T00:00:00Z`));

const dateOnly = dates({ dateStyle: 'medium' });
const withSeconds = dates({ dateStyle: 'medium', timeStyle: 'medium' });
export const instant = (at) => withSeconds(new Date(at));
export const date = (at) => h('time', { datetime: at, title: instant(at) }, dateOnly(new Date(at)));
export const time = (at) => h('time', { datetime: at, title: at }, instant(at));

/** The value of a datetime-local input for an instant. */
export function localInput(at) {
  const moment = new Date(at);
  return new Date(moment - moment.getTimezoneOffset() * 60_000).toISOString().slice(0, 19);
}

const spans = [['day', 86_400], ['hour', 3600], ['minute', 60], ['second', 1]];
const inUnit = (amount, unit) => numbers({ style: 'unit', unit, unitDisplay: 'long' })(amount);

/** A span in the largest unit that gives it exactly. */
export function duration(seconds) {
  const [unit, size] = spans.find(([, size]) => seconds >= size && seconds % size === 0) ?? spans.at(-1);
  return inUnit(seconds / size, unit);
}

/** A wait, rounded up. */
export function wait(seconds) {
  const [unit, size] = spans.find(([, size]) => seconds >= 2 * size) ?? spans.at(-1);
  return inUnit(Math.ceil(seconds / size), unit);
}

export function permissions(list) {
  if (list == null) return t('permissions.all');
  const text = ({ resource, actions }) => (actions?.length ? `${resource} (${actions.join(', ')})` : resource);
  return list.map(text).join(', ') || t('permissions.none');
}
