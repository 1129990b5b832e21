import { fill, h } from '../dom.js';
import { t } from '../i18n.js';
import { remember } from '../router.js';
import { icon } from './icons.js';
import { empty, failure } from './parts.js';

export const pageSize = 25;

/** Each column is { label, cell(item), class }. On a phone a row is a card, labelled from data-label. */
export const table = (columns, style) => (items) =>
  h('table', { class: style },
    h('thead', {}, h('tr', {}, columns.map((column) => h('th', { scope: 'col', class: column.class }, column.label)))),
    h('tbody', {}, items.map((item) =>
      h('tr', {}, columns.map((column) => h('td', { class: column.class, 'data-label': column.label }, column.cell(item)))))));

/**
 * A list that loads a page at a time. load(after) gives { items, next }; draw(items) and whenEmpty() give
 * what to show. It resolves once the first page is there.
 */
export async function pagedList({ load, draw, whenEmpty }) {
  const body = h('div', {});
  const foot = h('div', { class: 'more', tabindex: -1 });
  let items = [];
  let latest = 0;

  async function fetchPage(after) {
    const mine = ++latest;
    const page = await load(after).catch((error) => error);
    if (mine !== latest) return;
    const focused = foot.contains(document.activeElement);
    if (page instanceof Error) {
      if (!after) fill(body);
      fill(foot, failure(page, () => fetchPage(after)));
    } else {
      items = after ? [...items, ...page.items] : page.items;
      // A page of history may be empty and still have a next.
      fill(body, items.length ? draw(items) : page.next ? empty('history', t('list.notYet')) : whenEmpty());
      fill(foot, page.next && h('button', { type: 'button', onclick: () => fetchPage(page.next) }, t('list.more')));
    }
    if (focused) (foot.querySelector('button') ?? foot).focus();
  }

  await fetchPage();
  return { element: [body, foot], reload: () => fetchPage() };
}

const here = () => location.hash.split('?')[0];
const searched = {};
export const forgetSearch = () => Object.assign(searched, { place: null, text: '' });

/** A page's query, with the last search if that was made on this page. So it survives a redraw, or a visit to a result. */
export const withSearch = (query) => ({ ...query, name: searched.place === here() ? searched.text : query.name });

export const noMatch = () => empty('search', t('list.noMatch'), t('list.noMatchHint'));

/** Serves a list that is all in memory to pagedList. */
export const slice = (items, after = 0, size = pageSize) => ({ items: items.slice(after, after + size), next: after + size < items.length && after + size });

/**
 * A search box and some menus, which keep query up to date. Each menu is { name, label, options }. What is typed
 * never enters the address, since it may be a secret that was pasted.
 */
export function filters(query, searchLabel, menus, reload) {
  let typing;
  const set = (name, { value, isConnected }) => {
    if (!isConnected) return;
    query[name] = value.trim();
    remember({ ...query, name: '' });
    if (name === 'name') Object.assign(searched, { place: here(), text: query.name });
    reload();
  };
  const oninput = ({ target }) => {
    clearTimeout(typing);
    typing = setTimeout(() => set('name', target), 200);
  };
  return h('div', { class: 'filters', role: 'search' },
    h('div', { class: 'search' }, icon('search'),
      h('input', { type: 'search', value: query.name, spellcheck: 'false', autocomplete: 'off', placeholder: searchLabel, 'aria-label': searchLabel, oninput })),
    menus.map(({ name, label, options }) =>
      h('select', { 'aria-label': label, onchange: ({ target }) => set(name, target) },
        h('option', { value: '' }, label),
        options.map(([value, text]) => h('option', { value, selected: query[name] === value }, text)))));
}

/** The page of a search for an id, which has one item or none. */
export const lookUp = (request) =>
  request.then((item) => ({ items: [item] }), (error) => (error.status === 404 ? { items: [] } : Promise.reject(error)));
