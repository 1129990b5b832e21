import { get, withOutlook } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { link } from '../router.js';
import { alertFact, limitFacts } from '../ui/limits.js';
import { outlookNotice, standingBadge } from '../ui/outlook.js';
import { action, card, facts, named, pageHead } from '../ui/parts.js';
import { usageReport } from '../ui/usage.js';
import { approveApplication, refuseApplication } from './applications.js';
import { deleteKey, editKey, rotateKey, switchKey } from './key-forms.js';

export async function keyPage({ id, query }) {
  const found = await get(`/v1/keys/${id}`);
  const [[key], account, { today }] = await Promise.all([withOutlook([found]), get(`/v1/accounts/${found.accountId}`), get('/v1/me')]);
  // A sub key that has no rate or range of its own has its level's.
  const unset = key.level ? t('limit.fromLevel') : t('limit.none');
  return [
    pageHead({
      back: { href: link(`accounts/${account.id}`), label: account.name ? named(account.name) : account.id },
      title: named(key.name || key.hint),
      marks: standingBadge(key),
      summary: h('code', {}, key.id),
      actions: key.status !== 'erased' && actions(key, account),
    }),
    outlookNotice(key, 'key'),
    h('div', { class: 'columns' },
      card({ title: t('key.limits') }, facts([
        ...limitFacts(key),
        [t('limit.rate'), key.ratePerMinute == null ? unset : t('limit.perMinute', { count: key.ratePerMinute })],
        [t('limit.range'), key.maxTimeRange == null ? unset : format.duration(key.maxTimeRange)],
        [t('limit.expires'), key.expiresAt ? format.time(key.expiresAt) : t('limit.never')],
        alertFact(key),
        key.level && [t('limit.level'), named(key.level)],
      ])),
      h('div', { class: 'stack' },
        card({ title: t('key.accountLimits') }, facts([
          ...limitFacts(account),
          account.prepaid && [t('account.funds'), format.roundedMoney(account.funds)],
          account.totalCredit > 0 && [t('account.credit'), format.count(account.credit)],
        ])),
        card({ title: t('account.details') }, facts([
          [t(`keyKind.${key.kind}`), h('code', {}, key.accessKey || key.hint)],
          key.metadata && [t('key.metadata'), named(key.metadata)],
          [t('column.created'), format.time(key.createdAt)],
        ])))),
    await usageReport({ source: `/v1/keys/${id}/usage`, owner: id, place: `keys/${id}`, query, today }),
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
    action(t('limit.change'), () => editKey(key), { tone: 'primary' }),
    action(t('rotate.action'), () => rotateKey(key, account)),
    action(t(`${change}.action`), () => switchKey(key, change)),
    key.kind !== 'master' && action(t('delete.action'), () => deleteKey(key), { tone: 'careful' }),
  ];
}
