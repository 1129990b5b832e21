import { get, getAll } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { sum, units } from '../money.js';
import { link } from '../router.js';
import { nothing } from '../ui/limits.js';
import { pagedList, slice, table } from '../ui/list.js';
import { badge, card, download, empty, facts, figure, named, notice, pageHead, twoLines } from '../ui/parts.js';
import { monthIn, monthPicker } from '../ui/range.js';
import { margin, marginColumn, marginFigure, marginShare, usageColumns } from '../ui/usage.js';

// A page has a thousand accounts. The CSV has them all, however many.
const maxPages = 20;

const thisMonth = async () => (await get('/v1/me')).today.slice(0, 7);
const finalBadge = (final) => (final ? badge('good', t('statement.final')) : badge('warn', t('statement.open')));

const totals = (month) => [
  month.unpricedRequests > 0 && notice('warn', t('statement.unpriced', { count: month.unpricedRequests }),
    [t('statement.unpricedHint'), ' ', h('a', { href: link('settings/prices') }, t('statement.toPrices'))]),
  h('div', { class: 'figures' },
    figure(t('statement.charged'), format.roundedMoney(month.cost), t('statement.chargedNote')),
    figure(t('statement.listCost'), format.roundedMoney(month.listCost), t('statement.listCostNote')),
    marginFigure(month),
    figure(t('overview.requests'), format.count(month.admittedRequests))),
];

export async function monthEndPage({ query }) {
  const latest = await thisMonth();
  const month = monthIn(query, latest);
  const { items, next } = await getAll(`/v1/statements/${month}`, {}, maxPages);
  items.sort((a, b) => Number(units(b.cost) - units(a.cost)));
  const count = (name) => items.reduce((all, row) => all + Math.max(Number(row[name]), 0), 0);
  const money = (label, name) => ({ label, class: 'number', cell: (row) => (row[name] == null ? nothing() : format.roundedMoney(row[name])) });
  const account = ({ accountId, name }) => h('a', { href: link(`accounts/${accountId}/statements`, { month }) }, name ? named(name) : h('code', {}, accountId));
  const list = await pagedList({
    load: async (after) => slice(items, after),
    draw: table([
      { label: t('column.account'), cell: (row) => twoLines(account(row), row.externalId && named(row.externalId)) },
      { label: t('column.requests'), class: 'number', cell: (row) => format.count(row.admittedRequests) },
      money(t('statement.charged'), 'cost'),
      money(t('statement.listCost'), 'listCost'),
      { label: t('column.margin'), class: 'number', cell: (row) => twoLines(format.roundedMoney(margin(row)), margin(row) !== '0' && marginShare(row)) },
      money(t('statement.closingFunds'), 'closingFunds'),
      { label: t('statement.closingCredit'), class: 'number', cell: (row) => (row.closingCredit ? format.count(row.closingCredit) : nothing()) },
    ], 'compact'),
    whenEmpty: () => empty('statements', t('statement.none'), t('statement.noneHint')),
  });
  return [
    pageHead({ title: t('nav.statements'), summary: t('statement.summary') }),
    h('div', { class: 'toolbar' }, monthPicker('statements', month, latest), items.length > 0 && [
      finalBadge(items[0].final), download(t('download.csv'), `statements-${month}.csv`, `/v1/statements/${month}`, { format: 'csv' }, { tone: 'primary' }),
    ]),
    next ? notice('warn', t('statement.partial', { count: items.length }), t('statement.partialHint')) : items.length > 0 && totals({
      cost: sum(items.map((row) => row.cost)), listCost: sum(items.map((row) => row.listCost)),
      admittedRequests: count('admittedRequests'), unpricedRequests: count('unpricedRequests'),
    }),
    card({}, list.element),
  ];
}

export async function statementTab({ id }, query) {
  const latest = await thisMonth();
  const month = monthIn(query, latest);
  const path = `/v1/accounts/${id}/statements/${month}`;
  const statement = await get(path);
  const { funds, credit } = statement;
  const about = (line) => [named(line.keyName), line.usageMonth !== month && ` · ${t('statement.lateFor', { month: format.month(line.usageMonth) })}`];
  const lines = await pagedList({
    load: async (after) => slice(statement.lines, after),
    draw: table([{ label: t('usage.model'), cell: (line) => twoLines(h('strong', {}, named(line.model)), about(line)) }, ...usageColumns(), marginColumn()], 'compact'),
    whenEmpty: () => empty('statements', t('statement.noLines')),
  });
  const balance = (title, moves, show) => card({ title }, facts(Object.entries(moves).map(([name, amount]) =>
    [t(`balance.${name}`), name === 'closing' ? h('strong', {}, show(amount)) : show(amount)])));
  return [
    h('div', { class: 'toolbar' },
      monthPicker(`accounts/${id}/statements`, month, latest),
      finalBadge(statement.final),
      h('div', { class: 'actions' },
        download(t('download.csv'), `statement-${id}-${month}.csv`, path, { format: 'csv' }), download(t('download.json'), `statement-${id}-${month}.json`, path))),
    totals(statement),
    card({ title: t('statement.lines') }, lines.element, h('p', { class: 'footnote' }, t('statement.showsMarkup'))),
    h('div', { class: 'columns sums' },
      funds && balance(t('account.funds'), funds, format.roundedMoney),
      Object.values(credit).some(Boolean) && balance(t('account.credit'), credit, format.count)),
  ];
}
