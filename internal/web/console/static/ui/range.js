import { fill, h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { go, link } from '../router.js';
import { icon } from './icons.js';
import { tabs } from './parts.js';

const maxDays = 366;

const isDay = (text) => /^[12]\d{3}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text)) && format.addDays(text, 0) === text;
const lengthOf = ({ from, to }) => (Date.parse(to) - Date.parse(from)) / 86_400_000 + 1;
const isRange = (range) => isDay(range.from) && isDay(range.to) && lengthOf(range) >= 1 && lengthOf(range) <= maxDays;
const lastDays = (count, today) => ({ from: format.addDays(today, 1 - count), to: today });

/** The days that an address asks for, or else the last thirty. */
export const rangeIn = ({ from, to }, today) => (isRange({ from, to }) ? { from, to } : lastDays(30, today));

export const daysOf = (range) => Array.from({ length: lengthOf(range) }, (_, i) => format.addDays(range.from, i));

export function rangePicker(place, range, today) {
  const presets = [7, 30, 90].map((count) => [t('range.days', { count }), lastDays(count, today)]);
  presets.push([t('range.month'), { from: `${today.slice(0, 7)}-01`, to: today }]);
  const current = presets.findIndex(([, { from, to }]) => from === range.from && to === range.to);
  const [from, to] = ['from', 'to'].map((end) => h('input', { type: 'date', value: range[end], 'aria-label': t(`range.${end}`), 'data-control': end }));
  const problem = h('small', { class: 'problem', role: 'alert' });
  function onsubmit(event) {
    event.preventDefault();
    const chosen = { from: from.value, to: to.value };
    if (isRange(chosen)) go(place, chosen);
    else fill(problem, t('range.invalid', { count: maxDays }));
  }
  return [
    tabs(t('range.label'), presets.map(([label, days], i) => [label, link(place, days), i === current]), 'segments'),
    h('form', { class: 'range', novalidate: true, onsubmit }, from, to, h('button', { type: 'submit', 'data-control': 'range' }, t('history.replay')), problem),
  ];
}

/** The month that an address asks for, or else the usual one. */
export const monthIn = ({ month }, usual) => (isDay(`${month}-01`) ? month : usual);

/** Steps from month to month, as far as the latest. */
export function monthPicker(place, month, latest) {
  const step = (by, symbol, label) => h('button', {
    type: 'button', 'aria-label': label, title: label, 'data-control': symbol, disabled: by > 0 && month >= latest,
    onclick: () => go(place, { month: format.addMonths(month, by) }),
  }, icon(symbol));
  return h('div', { class: 'months' }, step(-1, 'back', t('range.earlier')), h('h2', {}, format.month(month)), step(1, 'next', t('range.later')));
}
