import { accountNames, call, forList, get } from '../api.js';
import { h } from '../dom.js';
import { t } from '../i18n.js';
import { meterColumns } from '../ui/limits.js';
import { filters, lookUp, noMatch, pagedList, pageSize, table, withSearch } from '../ui/list.js';
import { standingBadge } from '../ui/outlook.js';
import { accountLink, card, empty, keyLink, pageHead, twoLines } from '../ui/parts.js';

/**
 * A search that could be a secret, or much of one, is never sent as a name, which would put it in a query
 * string. That is one with a secret's prefix, or with a run of letters and digits longer than names have.
 */
export const mayBeSecret = (text = '') => /(^|[^a-z])(kl|klt|cr|sk|whsec)[_-][A-Za-z0-9]{8}|[A-Za-z0-9]{20}/.test(text);

export const findKey = (key) => call('POST', '/v1/keys/find', { key });

async function search({ name, status }, after) {
  // A merchant chooses its own key, so any text may be one.
  const found = name && !after && await lookUp(findKey(name));
  if (found?.items?.length) return found;
  if (/^[0-9a-f-]{36}$/.test(name)) return lookUp(get(`/v1/keys/${name}`));
  return mayBeSecret(name) ? { items: [] } : get('/v1/keys', { name, status, after, limit: pageSize });
}

export const keyColumns = () => [
  { label: t('column.key'), cell: (key) => twoLines(keyLink(key), key.name ? h('code', {}, key.hint) : t(`keyKind.${key.kind}`)) },
  { label: t('column.status'), cell: standingBadge },
  ...meterColumns(),
];

export async function keysPage(here) {
  const query = withSearch(here.query);
  const [first, ...rest] = keyColumns();
  const list = await pagedList({
    async load(after) {
      const { items, next } = await search(query, after);
      const [keys, names] = await Promise.all([forList(items), accountNames(items.map((key) => key.accountId))]);
      return { items: keys.map((key) => ({ ...key, accountName: names.get(key.accountId) })), next };
    },
    draw: table([first, { label: t('column.account'), cell: (key) => accountLink(key.accountId, key.accountName) }, ...rest]),
    whenEmpty: () => {
      if (mayBeSecret(query.name)) return empty('search', t('keys.noSecret'), t('keys.noSecretHint'));
      return query.name || query.status ? noMatch() : empty('keys', t('keys.none'), t('keys.noneHint'));
    },
  });
  const statuses = ['pending', 'active', 'disabled', 'erased'].map((status) => [status, t(`status.${status}`)]);
  return [
    pageHead({ title: t('nav.keys'), summary: t('keys.summary') }),
    filters(query, t('keys.search'), [{ name: 'status', label: t('filter.anyStatus'), options: statuses }], list.reload),
    card({}, list.element),
  ];
}
