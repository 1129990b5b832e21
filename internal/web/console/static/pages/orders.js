import { accountNames, get } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { link } from '../router.js';
import { progress } from '../ui/limits.js';
import { pagedList, pageSize, table } from '../ui/list.js';
import { accountLink, badge, card, empty, named, pageHead, tabs, twoLines } from '../ui/parts.js';

const tones = { Pending: 'warn', 'In progress': 'busy', Completed: 'good', Partial: 'plain', Canceled: 'plain' };

export async function ordersPage({ query: { status = 'In progress' } }) {
  const views = [...Object.keys(tones), 'all'].map((view) => [t(`order.${view}`), link('orders', { status: view }), view === status]);
  return [
    pageHead({ title: t('nav.orders'), summary: t('orders.summary') }),
    tabs(t('column.status'), views),
    card({}, await orderList({ status: status !== 'all' && status })),
  ];
}

const delivery = ({ delivered, quantity, status }) => h('div', { class: 'meter' },
  h('span', {}, format.count(delivered), ' ', h('small', {}, t('limit.of', { allowed: quantity }))), progress(delivered, quantity, tones[status]));

export async function orderList(filter) {
  const list = await pagedList({
    async load(after) {
      const { items, next } = await get('/v1/orders', { ...filter, order: 'newest', after, limit: pageSize });
      const names = await accountNames(items.map((order) => order.accountId));
      return { next, items: items.map((order) => ({ ...order, accountName: names.get(order.accountId) })) };
    },
    draw: table([
      // The link is a customer's text: it is shown, and never made something to follow.
      { label: t('orders.order'), cell: (order) => twoLines(h('strong', {}, `#${order.id}`), order.link && named(order.link)) },
      { label: t('kind.merchant'), cell: (order) => accountLink(order.accountId, order.accountName) },
      { label: t('column.status'), cell: (order) => badge(tones[order.status], t(`order.${order.status}`)) },
      { label: t('orders.delivered'), cell: delivery },
      { label: t('orders.placed'), class: 'number', cell: (order) => format.time(order.createdAt) },
    ]),
    whenEmpty: () => empty('orders', t('orders.none'), t('orders.noneHint')),
  });
  return list.element;
}
