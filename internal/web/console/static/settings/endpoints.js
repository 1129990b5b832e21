import { h } from '../dom.js';
import * as format from '../format.js';
import { t } from '../i18n.js';
import { choiceField, countField, textField } from '../ui/fields.js';
import { nothing } from '../ui/limits.js';
import { named, twoLines } from '../ui/parts.js';
import { catalogTab, deleteButton, putDialog } from './catalog.js';

const permission = ({ resource, action }) => (resource || action ? named(format.permissions([{ resource: resource ?? '', actions: action && [action] }])) : nothing());

export const endpointsTab = () => catalogTab('endpoints', {
  create: () => edit(),
  columns: [
    { label: t('field.name'), cell: ({ id, path }) => twoLines(h('strong', {}, named(id)), path && h('code', {}, path)) },
    { label: t('endpoints.needs'), cell: permission },
    { label: t('endpoints.credits'), class: 'number', cell: ({ credits }) => format.count(credits) },
    { label: t('endpoints.target'), class: 'apart wide', cell: ({ upstream }) => (upstream ? h('code', {}, `${upstream.method} ${upstream.url}`) : nothing()) },
  ],
  buttons: (endpoint) => [[t('dialog.change'), () => edit(endpoint)], deleteButton('endpoints', endpoint.id)],
});

function edit(endpoint = {}) {
  const text = (name, label, more) => textField({ name, label, value: endpoint[name], wide: false, ...more });
  putDialog('endpoints', endpoint.id, {
    fields: [
      text('path', t('endpoints.path'), { hint: t('endpoints.pathHint') }),
      countField({ name: 'credits', label: t('endpoints.credits'), value: endpoint.credits, placeholder: '0' }),
      text('resource', t('permissions.resource')),
      text('action', t('endpoints.action')),
      text('startParam', t('endpoints.startParam'), { placeholder: 'start_time', hint: t('endpoints.startHint') }),
      text('endParam', t('endpoints.endParam'), { placeholder: 'end_time', hint: t('endpoints.endHint') }),
    ],
    more: {
      label: t('endpoints.invoke'),
      fields: [
        textField({ name: 'url', label: t('endpoints.target'), hint: t('endpoints.targetHint'), value: endpoint.upstream?.url }),
        choiceField({ name: 'method', label: t('endpoints.method'), value: endpoint.upstream?.method, choices: ['POST', 'GET', 'PUT', 'PATCH', 'DELETE'].map((method) => [method, method]) }),
      ],
    },
    body: ({ url, method, credits, ...values }) => ({ ...values, credits: credits ?? 0, upstream: url ? { method, url } : null }),
  });
}
