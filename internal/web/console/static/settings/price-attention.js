import { call, get, getAll } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { has, rich, t } from '../i18n.js';
import { perMillion } from '../money.js';
import { link, refresh } from '../router.js';
import { announce, formDialog } from '../ui/dialog.js';
import { icon } from '../ui/icons.js';
import { pagedList, slice } from '../ui/list.js';
import { action, alarm, card, named, oneAtATime, toast, twoLines } from '../ui/parts.js';
import { importPrices, setOwnPrice } from './price-forms.js';

const shownAtOnce = 10;
const shownOnOverview = 3;
// As many as one request can accept.
const acceptedAtOnce = 1000;

const rows = (...items) => h('ul', { class: 'rows concerns' }, items);
const row = (id, title, note, remedy) => h('li', {}, twoLines(h('strong', {}, title), note, id), remedy);
const review = () => h('a', { class: 'button', href: link('settings/prices') }, t('attention.review'));

/** Says when the prices were last renewed, and from where. */
export function age({ asOf, source }) {
  if (source === 'built-in') return rich('attention.asOf.builtIn', { date: format.dayInYear(asOf) });
  if (source === 'import') return rich('attention.asOf.import', { date: format.date(asOf) });
  return rich('attention.asOf.fetched', { date: format.date(asOf), source: named(source) });
}

const fetchNow = oneAtATime(async () => {
  const { fetched, error } = await call('POST', '/v1/prices/fetch');
  if (fetched) toast(t('attention.fetched'));
  else alarm(t('attention.stillFailing'), error);
  refresh();
});

function sourceRows(status) {
  const { stale, fetchedFrom, lastError } = status;
  const [renewal, renew] = fetchedFrom && !lastError ? [t('attention.fetch'), fetchNow] : [t('prices.import'), importPrices];
  return [
    lastError && row('prices-failing', t('attention.failing'), [named(fetchedFrom), ' · ', named(lastError)],
      action(t('error.retry'), fetchNow, { row: 'prices-failing' })),
    stale && row('prices-stale', t('attention.stale'), age(status), action(renewal, renew, { row: 'prices-stale' })),
  ].filter(Boolean);
}

// Customers choose the names of modes too, so there can be many.
const modesShown = 5;

function refusedRow({ model, modes = [], calls }, i) {
  const id = `refused-${i}`;
  const names = [...modes.slice(0, modesShown), ...(modes.length > modesShown ? ['…'] : [])].join(', ');
  const note = modes.length > 0
    ? [t('attention.refusedModes', { count: calls }), ' ', named(names)]
    : t('attention.refusedCalls', { count: calls });
  // The form for a price has no field for a tier, a region or a search.
  const remedy = modes.every((mode) => mode === 'output')
    ? action(t('prices.give'), () => setOwnPrice({ name: model }), { row: id })
    : action(t('prices.import'), importPrices, { row: id });
  return row(id, named(model), note, remedy);
}

const attentionCard = (items) => items.length > 0 &&
  card({ title: h('span', { class: 'needs-attention' }, icon('warning'), t('attention.title')) }, rows(items));

/** What is wrong with the list's age or its source, if anything is. */
export const sourceCard = (status) => attentionCard(sourceRows(status));

/** All that is wrong with the prices, in short, if anything is. */
export function overviewCard(status) {
  const { pendingModels, refusedModels, mostRefused } = status;
  const others = refusedModels - shownOnOverview;
  return attentionCard([
    ...sourceRows(status),
    pendingModels > 0 && row(null, t('attention.waiting', { count: pendingModels }), t('attention.waitingNote'), review()),
    ...mostRefused.slice(0, shownOnOverview).map(refusedRow),
    others > 0 && row(null, t('attention.moreRefused', { count: others }), null, review()),
  ].filter(Boolean));
}

export async function refusedCard({ refusedModels }) {
  if (!refusedModels) return null;
  const { items: all } = await getAll('/v1/prices/refused');
  all.sort((a, b) => b.calls - a.calls);
  const list = await pagedList({ load: async (after) => slice(all, after, shownAtOnce), draw: (items) => rows(items.map(refusedRow)), whenEmpty: () => null });
  return card({ title: t('attention.refused') }, list.element, h('p', { class: 'footnote' }, t('attention.refusedHint')));
}

function amount(rate, value) {
  if (rate.startsWith('multipliers.')) return `×${value}`;
  return format.exactDollars(/^search|request$/.test(rate) ? value : perMillion(value));
}

function change({ rate, serviceTier, above, from, to }) {
  const where = [
    ...rate.split('.').map((part) => (has(`rate.${part}`) ? t(`rate.${part}`) : part)),
    serviceTier !== 'standard' && serviceTier, above && t('attention.above', { tokens: above }),
  ];
  return h('div', {}, named(where.filter(Boolean).join(' · ')), ' ', h('span', { class: 'money' }, `${amount(rate, from)} → ${amount(rate, to)}`));
}

const accept = (models) => formDialog({
  title: models.length === 1 ? rich('attention.acceptOne', { name: named(models[0]) }) : t('attention.acceptMany', { count: models.length }),
  intro: t('attention.acceptIntro'),
  confirm: t('attention.accept'),
  submit: () => call('POST', '/v1/prices/pending/accept', { models }),
  done: announce(t('dialog.saved')),
});

export async function pendingCard({ pendingModels }) {
  if (!pendingModels) return null;
  const { items: all } = await get('/v1/prices/pending', { limit: acceptedAtOnce });
  const pendingRow = ({ model, changes }, i) =>
    row(`pending-${i}`, named(model), changes.map(change), action(t('attention.accept'), () => accept([model]), { row: `pending-${i}` }));
  const list = await pagedList({ load: async (after) => slice(all, after, shownAtOnce), draw: (items) => rows(items.map(pendingRow)), whenEmpty: () => null });
  const acceptAll = all.length > 1 && action(t('attention.acceptAll', { count: all.length }), () => accept(all.map(({ model }) => model)));
  return card({ title: t('attention.pending'), actions: acceptAll }, list.element, h('p', { class: 'footnote' }, t('attention.pendingHint')));
}
