import { accountNames, get, getAll } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { perMillion } from '../money.js';
import { link } from '../router.js';
import { nothing } from '../ui/limits.js';
import { filters, pagedList, slice, table, withSearch } from '../ui/list.js';
import { action, badge, card, empty, named, twoLines } from '../ui/parts.js';
import { mayBeSecret } from '../pages/keys.js';
import { intro } from './catalog.js';
import { age, pendingCard, refusedCard, sourceCard } from './price-attention.js';
import { applyPrices, baseRates, hasMoreRates, importPrices, rates, removeOwnPrice, setOwnPrice } from './price-forms.js';

const shownDoubts = 10;

const sourceOf = ({ own, builtIn }) => (own ? 'own' : builtIn ? 'builtIn' : 'imported');

const sideBySide = (left, right) => (left || right) && h('div', { class: left && right ? 'columns' : 'stack' }, left, right);

export async function pricesTab(address) {
  const query = withSearch(address);
  const status = await get('/v1/prices/status');
  const [list, refused, pending, unpriced, warned] =
    await Promise.all([priceList(query), refusedCard(status), pendingCard(status), unpricedCard(), warnedCard()]);
  return [
    intro([t('prices.summary'), !status.stale && [h('br', {}), age(status)]],
      action(t('prices.set'), () => setOwnPrice({}), { tone: 'primary', symbol: 'plus' }), action(t('prices.import'), importPrices)),
    sourceCard(status),
    sideBySide(refused, pending),
    sideBySide(unpriced, warned),
    filters(query, t('prices.search'),
      [{ name: 'source', label: t('prices.anySource'), options: ['own', 'imported', 'builtIn'].map((source) => [source, t(`source.${source}`)]) }], list.reload),
    card({}, list.element),
  ];
}

async function priceList(query) {
  const { items: all } = await getAll('/v1/prices');
  all.sort((a, b) => Boolean(b.own) - Boolean(a.own));

  async function matches() {
    const text = query.name?.toLowerCase() ?? '';
    const found = all.filter((price) => price.model.toLowerCase().includes(text) && (!query.source || sourceOf(price) === query.source));
    // A name that is not in the list may still be charged as one that is, such as a dated one.
    return found.length || !text || query.source || mayBeSecret(query.name) ? found : (await get('/v1/prices', { model: query.name })).items;
  }

  const row = ({ model }) => `price-${encodeURIComponent(model)}`;
  function about(price) {
    const other = price.sameAs ?? price.pricedAs;
    const more = !other && hasMoreRates(price) && [' ', h('small', { title: t('prices.moreRatesHint') }, t('prices.moreRates'))];
    return twoLines([h('strong', {}, named(price.model)), more], other && named(t('prices.sameAs', { model: other })), row(price));
  }
  const rate = (name) => ({
    label: t(`rate.${name}`), class: 'number',
    cell: (price) => (baseRates(price)[name] == null ? nothing() : format.exactDollars(perMillion(baseRates(price)[name]))),
  });
  return pagedList({
    load: async (after) => slice(await matches(), after),
    draw: table([
      { label: t('usage.model'), cell: about },
      ...Object.keys(rates).map(rate),
      { label: t('prices.source'), class: 'apart', cell: (price) => badge(price.own ? 'busy' : 'plain', t(`source.${sourceOf(price)}`)) },
      {
        class: 'buttons',
        cell: (price) => h('div', { class: 'actions' },
          price.own && (price.sameAs || !price.pricedAs) && action(t('prices.remove'), () => removeOwnPrice(price), { tone: 'careful', row: row(price) }),
          action(t('dialog.change'), () => setOwnPrice(price), { row: row(price) })),
      },
    ], 'compact'),
    whenEmpty: () => empty('prices', t('prices.noMatch'), t('prices.noMatchHint'), action(t('prices.set'), () => setOwnPrice({ name: query.name }))),
  });
}

async function unpricedCard() {
  const list = await pagedList({
    async load(after) {
      const { items, next } = await get('/v1/prices/unpriced', { after, limit: shownDoubts });
      const priced = async ({ model }) => model && (await get('/v1/prices', { model })).items.length > 0;
      return { next, items: await Promise.all(items.map(async (item) => ({ ...item, priced: await priced(item) }))) };
    },
    draw: (items) => h('ul', { class: 'rows' }, items.map(({ model, records, priced }, i) => h('li', {},
      twoLines(h('strong', {}, named(model)), t('overview.recordCount', { count: records }), `unpriced-${i}`),
      priced ? badge('good', t('prices.ready')) : action(t('prices.give'), () => setOwnPrice({ name: model }), { row: `unpriced-${i}` })))),
    whenEmpty: () => null,
  });
  return list.element.some((part) => part.hasChildNodes()) &&
    card({ title: t('prices.unpriced'), actions: action(t('prices.apply'), applyPrices) }, list.element, h('p', { class: 'footnote' }, t('prices.unpricedHint')));
}

async function warnedCard() {
  const { items } = await get('/v1/prices/warned', { limit: shownDoubts });
  const names = await accountNames(items.map(({ accountId }) => accountId));
  const charges = (id) => h('a', { href: link(`accounts/${id}/history`, { show: 'charges' }) }, named(names.get(id)));
  return items.length > 0 && card({ title: t('prices.warned'), note: t('history.events') },
    h('ul', { class: 'rows' }, items.map(({ day, model, accountId, records }) => h('li', {},
      twoLines(charges(accountId), [named(model), ' · ', format.day(day)]), h('span', {}, t('overview.recordCount', { count: records }))))),
    h('p', { class: 'footnote' }, t('prices.warnedHint')));
}
