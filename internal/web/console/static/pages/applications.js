import { call, get } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { rich, t } from '../i18n.js';
import { link } from '../router.js';
import { announce, formDialog } from '../ui/dialog.js';
import { pagedList, pageSize, table } from '../ui/list.js';
import { accountLink, action, card, empty, named, pageHead, tabs, twoLines } from '../ui/parts.js';
import { maskField } from '../ui/permissions.js';

const approved = 1;

export async function applicationsPage({ query: { status = 'pending' } }) {
  const list = await pagedList({
    load: (after) => get('/v1/applications', { status, after, limit: pageSize }),
    draw: table([
      { label: t('applications.applicant'), cell: ({ name, email, key }) => twoLines(accountLink(key.accountId, name), named(email), key.id) },
      { label: t('limit.permissions'), cell: ({ key }) => h('bdi', {}, format.permissions(key.permissions)) },
      { label: t('applications.applied'), cell: ({ key }) => format.time(key.createdAt) },
      { class: 'buttons', cell: decisions },
    ]),
    whenEmpty: () => empty('applications', status === 'pending' ? t('applications.none') : t('applications.noneHere'), t('applications.noneHint')),
  });
  const views = ['pending', 'active', 'disabled'].map((view) => [t(`applications.${view}`), link('applications', { status: view }), view === status]);
  return [
    pageHead({ title: t('nav.applications'), summary: t('applications.summary') }),
    tabs(t('column.status'), views),
    card({}, list.element),
  ];
}

function decisions({ name, key }) {
  return h('div', { class: 'actions' },
    key.status === 'pending' && action(t('applications.refuse'), () => refuseApplication(name, key), { row: key.id }),
    key.status !== 'active' && action(t('applications.approve'), () => approveApplication(name, key), { tone: 'primary', row: key.id }));
}

export const approveApplication = (name, key) => formDialog({
  title: rich('applications.approveTitle', { name: named(name) }),
  intro: t('applications.approveIntro'),
  fields: [maskField(key.permissions)],
  confirm: t('applications.approve'),
  submit: ({ permission }) => call('POST', '/api/v1/api-key/approve', { apiKey: key.accessKey, permission, status: approved }),
  done: announce(rich('applications.approved', { name: named(name) })),
});

export const refuseApplication = (name, key) => formDialog({
  title: rich('applications.refuseTitle', { name: named(name) }),
  intro: t('applications.refuseIntro'),
  confirm: t('applications.refuse'),
  tone: 'danger',
  submit: () => call('POST', '/api/v1/api-key/disable', { apiKey: key.accessKey }),
  done: announce(rich('applications.refused', { name: named(name) })),
});
