import { forList, get } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { meterColumns, nothing } from '../ui/limits.js';
import { filters, lookUp, noMatch, pagedList, pageSize, table, withSearch } from '../ui/list.js';
import { standingBadge } from '../ui/outlook.js';
import { accountLink, action, card, empty, pageHead, twoLines } from '../ui/parts.js';
import { createAccount } from './account-forms.js';
import { balanceActions } from './balance-forms.js';
import { findKey, mayBeSecret } from './keys.js';

const kinds = ['standard', 'distributor', 'partner', 'applicant', 'user', 'merchant'];

async function search({ name, kind, status }, after) {
  if (/^acct_[0-9a-f]{15}$/.test(name)) return lookUp(get(`/v1/accounts/${name}`));
  if (mayBeSecret(name)) return lookUp(findKey(name).then((key) => get(`/v1/accounts/${key.accountId}`)));
  const [byName, byOwnId] = await Promise.all([
    get('/v1/accounts', { name, kind, status, after, limit: pageSize }),
    name && !after ? get('/v1/accounts', { externalId: name, kind, status, limit: pageSize }) : { items: [] },
  ]);
  return { ...byName, items: [...byOwnId.items, ...byName.items.filter(({ id }) => !byOwnId.items.some((other) => other.id === id))] };
}

// Only an account with a balance gets a button in the list. Adding funds would make any other one prepaid.
const hasBalance = ({ status, funds, totalCredit, kind }) => status !== 'erased' && (funds != null || totalCredit > 0 || kind === 'user');

function balance({ funds, credit, totalCredit }) {
  const credits = totalCredit > 0 && h('span', { class: 'money' }, t('account.credits', { count: credit }));
  if (funds == null) return credits || nothing();
  return credits ? twoLines(format.roundedMoney(funds), credits) : format.roundedMoney(funds);
}

export async function accountsPage(here) {
  const query = withSearch(here.query);
  const create = () => action(t('account.create'), () => createAccount('standard'), { tone: 'primary', symbol: 'plus' });
  const about = (account) => `${t(`kind.${account.kind}`)} · ${t('terms.keyCount', { count: account.keyCount })}`;
  const list = await pagedList({
    async load(after) {
      const { items, next } = await search(query, after);
      return { next, items: await forList(items, 'accounts') };
    },
    draw: table([
      { label: t('column.account'), cell: (account) => twoLines(accountLink(account.id, account.name), about(account), account.id) },
      { label: t('column.status'), cell: standingBadge },
      ...meterColumns(),
      { label: t('column.balance'), class: 'number', cell: balance },
      { class: 'buttons', cell: (account) => hasBalance(account) && balanceActions(account, { row: account.id })[0] },
    ]),
    whenEmpty: () => (query.name || query.kind || query.status ? noMatch() : empty('accounts', t('accounts.none'), t('accounts.noneHint'), create())),
  });
  return [
    pageHead({ title: t('nav.accounts'), summary: t('accounts.summary'), actions: [create(), action(t('distributors.create'), () => createAccount('distributor'))] }),
    filters(query, t('accounts.search'), [
      { name: 'kind', label: t('filter.anyKind'), options: kinds.map((kind) => [kind, t(`kind.${kind}`)]) },
      { name: 'status', label: t('filter.anyStatus'), options: ['active', 'disabled', 'erased'].map((status) => [status, t(`status.${status}`)]) },
    ], list.reload),
    card({}, list.element),
  ];
}
