import { accountNames, get, withOutlook } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { costMeter, keyBadge, quotaMeter } from '../ui/limits.js';
import { filters, lookUp, noMatch, pagedList, pageSize, table } from '../ui/list.js';
import { accountLink, card, empty, keyLink, pageHead, twoLines } from '../ui/parts.js';

export const keyColumns = () => [
  { label: t('column.key'), cell: (key) => twoLines(keyLink(key), key.name ? h('code', {}, key.hint) : t(`keyKind.${key.kind}`)) },
  { label: t('column.status'), cell: keyBadge },
  { label: t('limit.requests'), cell: quotaMeter },
  { label: t('column.spend'), cell: (key) => costMeter(key) },
  { label: t('column.created'), class: 'number', cell: (key) => format.date(key.createdAt) },
];

export async function keysPage({ query }) {
  const [first, ...rest] = keyColumns();
  const list = await pagedList({
    async load(after) {
      const { items, next } = await (/^[0-9a-f-]{36}$/.test(query.name)
        ? lookUp(get(`/v1/keys/${query.name}`))
        : get('/v1/keys', { name: query.name, status: query.status, after, limit: pageSize }));
      const [keys, names] = await Promise.all([withOutlook(items), accountNames(items.map((key) => key.accountId))]);
      return { items: keys.map((key) => ({ ...key, accountName: names.get(key.accountId) })), next };
    },
    draw: table([first, { label: t('column.account'), cell: (key) => accountLink(key.accountId, key.accountName) }, ...rest]),
    whenEmpty: () => (query.name || query.status ? noMatch() : empty('keys', t('keys.none'), t('keys.noneHint'))),
  });
  const statuses = ['pending', 'active', 'disabled', 'erased'].map((status) => [status, t(`status.${status}`)]);
  return [
    pageHead({ title: t('nav.keys'), summary: t('keys.summary') }),
    filters(query, t('keys.search'), [{ name: 'status', label: t('filter.anyStatus'), options: statuses }], list.reload),
    card({}, list.element),
  ];
}
