import { get, getAll } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { minus, sum, units } from '../money.js';
import { requestsChart, spendChart } from './chart.js';
import { pagedList, slice, table } from './list.js';
import { card, download, empty, figure, named, notice, twoLines } from './parts.js';
import { daysOf, rangeIn, rangePicker } from './range.js';

// A row is one key's use of one model on one day, and a page has a thousand.
const maxPages = 20;

const counts = ['requests', 'inputTokens', 'outputTokens', 'cacheCreateTokens', 'cacheReadTokens', 'unpricedRequests'];

function total(rows) {
  const added = Object.fromEntries(counts.map((name) => [name, rows.reduce((all, row) => all + BigInt(row[name]), 0n)]));
  return { ...added, cost: sum(rows.map((row) => row.cost)), listCost: sum(rows.map((row) => row.listCost)) };
}

const totalsBy = (rows, name) => new Map([...Map.groupBy(rows, (row) => row[name])].map(([value, some]) => [value, { [name]: value, ...total(some) }]));

const number = (label, value) => ({ label, class: 'number', cell: (row) => format.count(value(row)) });

/** Usage that waits for a price is never shown as free. */
function spend({ cost, unpricedRequests }) {
  if (!(unpricedRequests > 0)) return format.roundedMoney(cost);
  return cost === '0' ? t('usage.unpriced') : twoLines(format.roundedMoney(cost), t('usage.someUnpriced', { count: unpricedRequests }));
}

export const usageColumns = () => [
  number(t('usage.records'), (row) => row.requests),
  number(t('usage.input'), (row) => row.inputTokens),
  number(t('usage.output'), (row) => row.outputTokens),
  number(t('usage.cache'), (row) => BigInt(row.cacheCreateTokens) + BigInt(row.cacheReadTokens)),
  { label: t('column.spend'), class: 'number', cell: spend },
];

/** What is left of a charge after the provider's price, and what share of the charge that is. */
export const margin = ({ cost, listCost }) => minus(cost, listCost);
export const marginShare = (row) => row.cost !== '0' && format.percent(Number(margin(row)) / Number(row.cost));
export const marginFigure = (row) =>
  figure(t('column.margin'), format.roundedMoney(margin(row)), marginShare(row) && t('statement.ofCharged', { share: marginShare(row) }));
export const marginColumn = () => ({ label: t('column.margin'), class: 'number', cell: (row) => format.roundedMoney(margin(row)) });

/**
 * Usage over the days that query chooses. source is its list, and place the page that it is on. With the id of
 * an owner it is an operator's report, which adds admitted requests and the margin.
 */
export async function usageReport({ source, owner, place, query, today, headless }) {
  const range = rangeIn(query, today);
  const [{ items, next }, activity] = await Promise.all([
    getAll(source, range, maxPages), owner && get('/v1/activity', { ids: owner, ...range }).then(({ items: [own] }) => own),
  ]);
  const all = total(items);
  const byDay = totalsBy(items, 'day');
  const charted = activity ? new Map(activity.days.map((entry) => [entry.day, entry])) : byDay;
  // If the list was cut short, its later days and its sums are unknown, and must not be shown as if they were whole.
  const lastListed = next ? items.at(-1).day : range.to;
  const days = daysOf(activity ? range : { ...range, to: lastListed }).map((day) => charted.get(day) ?? { day, requests: 0, cost: '0' });
  const models = [...totalsBy(items, 'model').values()].sort((a, b) => Number(units(b.cost) - units(a.cost)) || Number(b.requests - a.requests));
  const activeDays = days.filter(({ day, requests }) => day <= lastListed && (requests > 0 || byDay.has(day))).reverse()
    .map(({ day, requests }) => ({ day, admitted: requests, ...byDay.get(day) ?? total([]) }));
  const paged = async (title, rows, columns) =>
    card({ title }, (await pagedList({ load: async (after) => slice(rows, after, 10), draw: table(columns, 'compact'), whenEmpty() {} })).element);

  return [
    h('div', { class: 'toolbar' },
      !headless && h('h2', {}, t('usage.title')),
      rangePicker(place, range, today),
      download(t('download.csv'), `usage-${range.from}-to-${range.to}.csv`, source, { ...range, format: 'csv' })),
    next && notice('warn', t('usage.partial', { day: format.day(lastListed) }), t('usage.partialHint')),
    !activeDays.length ? card({}, empty('overview', t('usage.none'), owner && t('usage.noneHint'))) : [
      h('div', { class: 'figures' },
        activity && figure(t('overview.requests'), format.count(activity.requests)),
        !next && figure(t('usage.records'), format.count(all.requests), all.unpricedRequests > 0 && t('usage.someUnpriced', { count: all.unpricedRequests })),
        (activity || !next) && figure(t('column.spend'), format.roundedMoney((activity || all).cost)),
        activity && !next && marginFigure(all)),
      h('div', { class: 'columns' }, spendChart(days, today), requestsChart(activity ? t('overview.requestsByDay') : t('usage.callsByDay'), days, today)),
      models.length > 0 && await paged(t('usage.byModel'), models,
        [{ label: t('usage.model'), cell: (row) => h('strong', {}, named(row.model)) }, ...usageColumns(), ...(owner ? [marginColumn()] : [])]),
      await paged(t('usage.byDay'), activeDays, [
        { label: t('usage.day'), cell: (row) => h('strong', {}, format.day(row.day)) },
        ...(owner ? [number(t('overview.requests'), (row) => row.admitted)] : []),
        ...usageColumns(),
      ]),
    ],
  ];
}
