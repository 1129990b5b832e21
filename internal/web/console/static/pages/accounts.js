import { get } from '../api.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { costMeter, quotaMeter } from '../ui/limits.js';
import { filters, lookUp, noMatch, pagedList, pageSize, table } from '../ui/list.js';
import { accountLink, action, card, empty, pageHead, statusBadge, twoLines } from '../ui/parts.js';
import { createAccount, topUp } from './account-forms.js';

const kinds = ['standard', 'distributor', 'partner', 'applicant', 'user', 'merchant'];

export async function accountsPage({ query }) {
  const create = () => action(t('account.create'), () => createAccount('standard'), { tone: 'primary', symbol: 'plus' });
  const list = await pagedList({
    load: (after) => (/^acct_[0-9a-f]{15}$/.test(query.name)
      ? lookUp(get(`/v1/accounts/${query.name}`))
      : get('/v1/accounts', { name: query.name, kind: query.kind, status: query.status, after, limit: pageSize })),
    draw: table([
      { label: t('column.account'), cell: (account) => twoLines(accountLink(account.id, account.name), t(`kind.${account.kind}`), account.id) },
      { label: t('column.status'), cell: (account) => statusBadge(account.status) },
      { label: t('limit.requests'), cell: quotaMeter },
      { label: t('column.spend'), cell: (account) => costMeter(account) },
      { label: t('nav.keys'), class: 'number', cell: (account) => format.count(account.keyCount) },
      { label: t('account.credit'), class: 'number', cell: (account) => format.count(account.credit) },
      { class: 'buttons', cell: (account) => account.status !== 'erased' && action(t('topUp.action'), () => topUp(account), { row: account.id }) },
    ]),
    whenEmpty: () => (query.name || query.kind || query.status ? noMatch() : empty('accounts', t('accounts.none'), t('accounts.noneHint'), create())),
  });
  return [
    pageHead({ title: t('nav.accounts'), summary: t('accounts.summary'), actions: create() }),
    filters(query, t('accounts.search'), [
      { name: 'kind', label: t('filter.anyKind'), options: kinds.map((kind) => [kind, t(`kind.${kind}`)]) },
      { name: 'status', label: t('filter.anyStatus'), options: ['active', 'disabled', 'erased'].map((status) => [status, t(`status.${status}`)]) },
    ], list.reload),
    card({}, list.element),
  ];
}
