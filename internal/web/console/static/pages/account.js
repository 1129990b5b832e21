import { get, withOutlook } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { link } from '../router.js';
import { countMeter, limitFacts } from '../ui/limits.js';
import { pagedList, pageSize, table } from '../ui/list.js';
import { action, badge, card, empty, facts, figure, named, notice, pageHead, statusBadge, tabs } from '../ui/parts.js';
import { editAccount, eraseAccount, switchAccount, topUp } from './account-forms.js';
import { historyTab } from './history.js';
import { createKey } from './key-forms.js';
import { keyColumns } from './keys.js';
import { orderList } from './orders.js';

export async function accountPage({ id, tab = '', query }) {
  const account = await get(`/v1/accounts/${id}`);
  const live = account.status !== 'erased';
  const change = account.status === 'active' ? 'disable' : 'enable';
  const views = [
    ['', t('account.summary'), summaryTab],
    account.kind === 'merchant' && ['orders', t('nav.orders'), async () => card({}, await orderList({ account: id }))],
    ['history', t('history.title'), historyTab],
  ].filter(Boolean);
  const [current, , draw] = views.find(([name]) => name === tab) ?? views[0];
  return [
    pageHead({
      back: { href: link('accounts'), label: t('nav.accounts') },
      title: live ? named(account.name) : t('account.erased'),
      marks: [statusBadge(account.status), badge('plain', t(`kind.${account.kind}`))],
      summary: h('code', {}, account.id),
      actions: live && [
        action(t('erase.action'), () => eraseAccount(account), { tone: 'careful' }),
        action(t(`${change}.action`), () => switchAccount(account, change)),
        action(t('limit.change'), () => editAccount(account)),
        action(t('topUp.action'), () => topUp(account), { tone: 'primary', symbol: 'plus' }),
      ],
    }),
    account.status === 'disabled' && notice('bad', t('account.isDisabled'), t('account.isDisabledHint')),
    !live && notice('warn', t('account.isErased'), t('account.isErasedHint')),
    tabs(t('column.account'), views.map(([name, label]) => [label, link(`accounts/${id}/${name}`), name === current])),
    await draw(account, query),
  ];
}

async function summaryTab(account) {
  const distributor = account.kind === 'distributor';
  const [quota, keys] = await Promise.all([distributor && get(`/v1/accounts/${account.id}/quota`), keyList(account)]);
  const mayAddKey = account.status !== 'erased' && (distributor || account.kind === 'standard' || (account.kind === 'user' && !account.keyCount));
  return [
    distributor && quotaFigures(account, quota),
    h('div', { class: 'columns' },
      card({ title: t('limit.title') }, facts(limitFacts(account))),
      card({ title: t('account.details') }, facts([
        [t('account.credit'), [h('strong', {}, format.count(account.credit)), ' ', account.totalCredit > 0 && h('small', {}, t('account.granted', { total: account.totalCredit }))]],
        [t('nav.keys'), countMeter(account.keyCount, account.maxKeys)],
        distributor && [t('limit.level'), named(account.level)],
        [t('column.created'), format.time(account.createdAt)],
      ]))),
    card({
      title: distributor ? t('distributors.keys') : t('nav.keys'),
      actions: mayAddKey && action(t('key.create'), () => createKey(account), { symbol: 'plus' }),
    }, keys.element),
  ];
}

const keyList = (account) => pagedList({
  async load(after) {
    const { items, next } = await get(`/v1/accounts/${account.id}/keys`, { after, limit: pageSize });
    return { items: await withOutlook(items), next };
  },
  draw: table(keyColumns()),
  whenEmpty: () => empty('keys', t('keys.none'), t('keys.noneHint')),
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
