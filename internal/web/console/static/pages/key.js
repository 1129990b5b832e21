import { get, withOutlook } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { link } from '../router.js';
import { keyBadge, limitFacts } from '../ui/limits.js';
import { pagedList, table } from '../ui/list.js';
import { action, card, empty, facts, named, notice, pageHead } from '../ui/parts.js';
import { approveApplication, refuseApplication } from './applications.js';
import { deleteKey, editKey, rotateKey, switchKey } from './key-forms.js';

const usageDays = 7;

export async function keyPage({ id }) {
  const found = await get(`/v1/keys/${id}`);
  const [[key], account, { today }] = await Promise.all([withOutlook([found]), get(`/v1/accounts/${found.accountId}`), get('/v1/me')]);
  // A sub key that has no rate or range of its own has its level's.
  const unset = key.level ? t('limit.fromLevel') : t('limit.none');
  return [
    pageHead({
      back: { href: link(`accounts/${account.id}`), label: account.name ? named(account.name) : account.id },
      title: named(key.name || key.hint),
      marks: keyBadge(key),
      summary: h('code', {}, key.id),
      actions: key.status !== 'erased' && actions(key, account),
    }),
    outlookNotice(key),
    h('div', { class: 'columns' },
      card({ title: t('key.limits') }, facts([
        ...limitFacts(key),
        [t('limit.rate'), key.ratePerMinute == null ? unset : t('limit.perMinute', { count: key.ratePerMinute })],
        [t('limit.range'), key.maxTimeRange == null ? unset : format.duration(key.maxTimeRange)],
        [t('limit.expires'), key.expiresAt ? format.time(key.expiresAt) : t('limit.never')],
        key.level && [t('limit.level'), named(key.level)],
      ])),
      h('div', { class: 'stack' },
        card({ title: t('key.accountLimits') }, facts([...limitFacts(account), [t('account.credit'), format.count(account.credit)]])),
        card({ title: t('account.details') }, facts([
          [t(`keyKind.${key.kind}`), h('code', {}, key.accessKey || key.hint)],
          key.metadata && [t('key.metadata'), named(key.metadata)],
          [t('column.created'), format.time(key.createdAt)],
        ])))),
    card({ title: t('usage.title'), note: t('usage.days', { count: usageDays }) }, await usageList(key, today)),
  ];
}

function actions(key, account) {
  const change = key.status === 'active' ? 'disable' : 'enable';
  if (key.status === 'pending') {
    return [
      action(t('applications.refuse'), () => refuseApplication(account.name, key)),
      action(t('applications.approve'), () => approveApplication(account.name, key), { tone: 'primary' }),
    ];
  }
  return [
    key.kind !== 'master' && action(t('delete.action'), () => deleteKey(key), { tone: 'careful' }),
    action(t(`${change}.action`), () => switchKey(key, change)),
    action(t('rotate.action'), () => rotateKey(key)),
    action(t('limit.change'), () => editKey(key), { tone: 'primary' }),
  ];
}

// The ledger's admission rule has decided. This only puts its answer into words.
function outlookNotice({ outlook, kind }) {
  if (!outlook) return notice('warn', t('outlook.unknown'), t('outlook.unknownHint'));
  const { code, limitedBy, retryAfter } = outlook;
  if (code === 'VALID') return notice('good', t('outlook.valid'));
  if (code === 'FORBIDDEN' && kind === 'master') return notice('warn', t('key.managementOnly'), t('outlook.master'));
  return notice('bad', t('outlook.refused', { reason: t(`refusal.${code}`) }), [
    t(`why.${code}`, { holder: t(`holder.${limitedBy ?? 'key'}`) }), ' ',
    retryAfter && [t('outlook.wait', { span: format.wait(retryAfter) }), ' '],
    h('code', {}, code),
  ]);
}

async function usageList(key, today) {
  const from = new Date(Date.parse(today) - (usageDays - 1) * 86_400_000).toISOString().slice(0, 10);
  const number = (label, value) => ({ label, class: 'number', cell: (row) => format.count(value(row)) });
  const rows = table([
    { label: t('usage.day'), cell: (row) => format.day(row.day) },
    { label: t('usage.model'), cell: (row) => named(row.model) },
    number(t('usage.records'), (row) => row.requests),
    number(t('usage.input'), (row) => row.inputTokens),
    number(t('usage.output'), (row) => row.outputTokens),
    number(t('usage.cache'), (row) => BigInt(row.cacheCreateTokens) + BigInt(row.cacheReadTokens)),
    { label: t('column.spend'), class: 'number', cell: (row) => (row.cost == null ? t('usage.unpriced') : format.roundedMoney(row.cost)) },
  ]);
  const list = await pagedList({
    load: (after) => get(`/v1/keys/${key.id}/usage`, { from, after }),
    draw: (items) => rows(items.toSorted((a, b) => b.day.localeCompare(a.day))),
    whenEmpty: () => empty('overview', t('usage.none'), t('usage.noneHint')),
  });
  return list.element;
}
