import { get, withOutlook } from '../api.js';
import { h } from '../dom.js';
import { count } from '../format.js';
import { t } from '../i18n.js';
import { countMeter } from '../ui/limits.js';
import { filters, noMatch, pagedList, pageSize, table, withSearch } from '../ui/list.js';
import { standingBadge } from '../ui/outlook.js';
import { accountLink, action, card, empty, named, pageHead, twoLines } from '../ui/parts.js';
import { createAccount } from './account-forms.js';
import { mayBeSecret } from './keys.js';

export async function distributorsPage(here) {
  const query = withSearch(here.query);
  const create = () => action(t('distributors.create'), () => createAccount('distributor'), { tone: 'primary', symbol: 'plus' });
  const list = await pagedList({
    async load(after) {
      if (mayBeSecret(query.name)) return { items: [] };
      const { items, next } = await get('/v1/accounts', { kind: 'distributor', name: query.name, after, limit: pageSize });
      return { next, items: await Promise.all((await withOutlook(items, 'accounts')).map(async (account) => ({ ...account, ...await get(`/v1/accounts/${account.id}/quota`) }))) };
    },
    draw: table([
      { label: t('kind.distributor'), cell: (row) => twoLines(accountLink(row.id, row.name), named(row.level)) },
      { label: t('column.status'), cell: standingBadge },
      { label: t('distributors.allocated'), cell: allocation },
      { label: t('distributors.used'), cell: (row) => countMeter(row.usedQuota, row.monthlyQuota) },
      { label: t('distributors.remaining'), class: 'number', cell: (row) => (row.monthlyQuota == null ? t('limit.none') : count(row.remainingQuota)) },
      { label: t('distributors.subKeys'), class: 'number', cell: (row) => count(row.keyCount) },
    ]),
    whenEmpty: () => (query.name ? noMatch() : empty('distributors', t('distributors.none'), t('distributors.noneHint'), create())),
  });
  return [
    pageHead({ title: t('nav.distributors'), summary: t('distributors.summary'), actions: create() }),
    filters(query, t('distributors.search'), [], list.reload),
    card({}, list.element),
  ];
}

const allocation = ({ allocatedQuota, availableQuota, monthlyQuota }) => h('div', {},
  countMeter(allocatedQuota, monthlyQuota), availableQuota < 0 && h('small', {}, t('distributors.oversold', { count: -availableQuota })));
