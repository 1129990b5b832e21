import { queryOf } from './api.js';

// The place is in the fragment, as in #/accounts/ID/history?show=all, so the server has one page to serve.

export function place() {
  const [path, query = ''] = location.hash.replace(/^#\/?/, '').split('?');
  const [section, id, tab] = path.split('/');
  return { section: section || 'overview', id: id && encodeURIComponent(id), tab, query: Object.fromEntries(new URLSearchParams(query)) };
}

export const link = (path, query = {}) => `#/${path}${queryOf(query)}`;

export function go(path, query) {
  location.hash = link(path, query);
}

/** Notes a page's filters in the address, without drawing the page again. */
export function remember(query) {
  history.replaceState(null, '', (location.hash.split('?')[0] || '#/') + queryOf(query));
}

/** Draws the page again with what the ledger says now. */
export const refresh = () => dispatchEvent(new Event('refresh'));
