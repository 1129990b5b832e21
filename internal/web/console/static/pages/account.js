import { forList, get, session, withOutlook } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { markupOf } from '../money.js';
import { link } from '../router.js';
import { alertFact, countMeter, limitFacts } from '../ui/limits.js';
import { pagedList, pageSize, table } from '../ui/list.js';
import { outlookNotice, standingBadge } from '../ui/outlook.js';
import { action, badge, card, empty, facts, figure, named, notice, pageHead, tabs } from '../ui/parts.js';
import { usageReport } from '../ui/usage.js';
import { editDetails, editLimits, eraseAccount, resetPassword, switchAccount } from './account-forms.js';
import { balanceActions } from './balance-forms.js';
import { historyTab } from './history.js';
import { createKey } from './key-forms.js';
import { keyColumns } from './keys.js';
import { orderList } from './orders.js';
import { statementTab } from './statements.js';

export async function accountPage({ id, tab = '', query }) {
  const [account] = await withOutlook([await get(`/v1/accounts/${id}`)], 'accounts');
  const live = account.status !== 'erased';
  const views = [
    ['', t('account.summary'), summaryTab],
    account.kind === 'merchant' ? ['orders', t('nav.orders'), async () => card({}, await orderList({ account: id }))] : ['usage', t('usage.title'), usageTab],
    ['statements', t('statement.tab'), statementTab],
    ['history', t('history.title'), historyTab],
  ];
  const [current, , draw] = views.find(([name]) => name === tab) ?? views[0];
  return [
    pageHead({
      back: { href: link('accounts'), label: t('nav.accounts') },
      title: live ? named(account.name) : t('account.erased'),
      marks: [standingBadge(account), badge('plain', t(`kind.${account.kind}`))],
      summary: h('code', {}, account.id),
      actions: live && [balanceActions(account, { tone: 'primary', symbol: 'plus' }), action(t('account.edit'), () => editDetails(account))],
    }),
    account.status === 'active' && outlookNotice(account, 'self'),
    account.status === 'disabled' && notice('bad', t('account.isDisabled'), t('account.isDisabledHint')),
    !live && notice('warn', t('account.isErased'), t('account.isErasedHint')),
    tabs(t('column.account'), views.map(([name, label]) => [label, link(`accounts/${id}/${name}`), name === current])),
    await draw(account, query),
  ];
}

async function usageTab({ id }, query) {
  const { today } = await get('/v1/me');
  return usageReport({ source: `/v1/accounts/${id}/usage`, owner: id, place: `accounts/${id}/usage`, query, today, headless: true });
}

async function summaryTab(account) {
  const distributor = account.kind === 'distributor';
  const live = account.status !== 'erased';
  const [figures, keys] = await Promise.all([
    distributor ? get(`/v1/accounts/${account.id}/quota`).then((quota) => quotaFigures(account, quota)) : moneyFigures(account), keyList(account),
  ]);
  const mayAddKey = live && (distributor || account.kind === 'standard' || (account.kind === 'user' && !account.keyCount));
  return [
    figures,
    card({
      title: distributor ? t('distributors.keys') : t('nav.keys'),
      actions: mayAddKey && action(t('key.create'), () => createKey(account), { symbol: 'plus', tone: !account.keyCount && 'primary' }),
    }, keys.element),
    h('div', { class: 'columns' },
      card({ title: t('limit.title'), actions: live && action(t('limit.change'), () => editLimits(account)) },
        facts([...limitFacts(account), [t('nav.keys'), countMeter(account.keyCount, account.maxKeys)], alertFact(account)])),
      card({ title: t('account.details') }, facts([
        [t('account.email'), account.email ? named(account.email) : h('span', { class: 'muted' }, t('notSet'))],
        [t('account.externalId'), account.externalId ? named(account.externalId) : h('span', { class: 'muted' }, t('notSet'))],
        distributor && [t('limit.level'), named(account.level)],
        distributor && account.funds != null && [t('account.funds'), format.roundedMoney(account.funds)],
        distributor && account.totalCredit > 0 && [t('account.credit'), format.count(account.credit)],
        distributor && [t('account.markup'), markup(account)],
        [t('column.created'), format.time(account.createdAt)],
      ]))),
    live && session.canChange && access(account),
  ];
}

const markup = ({ priceMultiplier }) => `${markupOf(priceMultiplier)}%`;

async function moneyFigures(account) {
  const { items: [month] } = await get('/v1/activity', { ids: account.id });
  const { funds, prepaid, credit, totalCredit } = account;
  return h('div', { class: 'figures' },
    figure(t('account.funds'), funds == null ? '–' : format.roundedMoney(funds), prepaid ? t('account.isPrepaid') : t('account.notPrepaid')),
    figure(t('spend.month'), format.roundedMoney(month.cost), t('overview.requestCount', { count: month.requests })),
    figure(t('account.markup'), markup(account), t('terms.multiplier', { multiplier: account.priceMultiplier })),
    figure(t('account.credit'), format.count(credit), totalCredit > 0 ? t('account.granted', { total: totalCredit }) : t('account.noCredit')));
}

/** What is seldom done, or cannot be undone, is kept at the foot of the page. */
function access(account) {
  const change = account.status === 'active' ? 'disable' : 'enable';
  const row = (label, hint, onclick, tone) => h('li', {}, h('p', { class: 'muted' }, hint), action(label, onclick, { tone }));
  return card({ title: t('account.access') }, h('ul', { class: 'rows' },
    account.kind === 'user' && row(t('password.action'), t('password.rowHint'), () => resetPassword(account)),
    row(t(`${change}.action`), t(`${change}.hint`), () => switchAccount(account, change)),
    row(t('erase.action'), t('erase.hint'), () => eraseAccount(account), 'careful')));
}

const keyList = (account) => pagedList({
  async load(after) {
    const { items, next } = await get(`/v1/accounts/${account.id}/keys`, { after, limit: pageSize });
    return { items: await forList(items), next };
  },
  draw: table(keyColumns()),
  whenEmpty: () => empty('keys', t('keys.none'), t('keys.noneHere')),
});

function quotaFigures({ monthlyQuota, oversell }, quota) {
  const capped = monthlyQuota != null;
  const left = quota.availableQuota < 0 ? t('distributors.oversold', { count: -quota.availableQuota }) : t('distributors.unallocated', { count: quota.availableQuota });
  return h('div', { class: 'figures' },
    figure(t('limit.quota'), capped ? format.count(monthlyQuota) : t('limit.none'), t(`oversell.${oversell}`)),
    figure(t('distributors.allocated'), format.count(quota.allocatedQuota), capped && left),
    figure(t('distributors.used'), format.count(quota.usedQuota), format.month(quota.month)),
    figure(t('distributors.remaining'), capped ? format.count(quota.remainingQuota) : t('limit.none'), format.month(quota.month)));
}
