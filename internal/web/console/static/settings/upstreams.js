import { h } from '../dom.js';
import { t } from '../i18n.js';
import { checkField, choiceField, countField, moneyField, secretField, textField } from '../ui/fields.js';
import { named, twoLines } from '../ui/parts.js';
import { catalogTab, deleteButton, putDialog } from './catalog.js';

export const upstreamsTab = () => catalogTab('upstreams', {
  create: () => editUpstream(),
  columns: [
    { label: t('field.name'), cell: ({ id, api }) => twoLines(h('strong', {}, named(id)), t(`api.${api}`)) },
    { label: t('upstreams.customersCall'), class: 'wide', cell: ({ id }) => h('code', { class: 'whole' }, `${location.origin}/proxy/${id}`) },
    { label: t('upstreams.provider'), class: 'wide', cell: ({ url, hint }) => twoLines(h('code', {}, url), t('upstreams.hint', { hint })) },
  ],
  buttons: (upstream) => [[t('dialog.change'), () => editUpstream(upstream)], deleteButton('upstreams', upstream.id)],
});

export const editUpstream = (upstream = {}) => putDialog('upstreams', upstream.id, {
  idHint: t('upstreams.idHint'),
  fields: [
    choiceField({ name: 'api', label: t('upstreams.api'), value: upstream.api, wide: true, choices: ['openai', 'anthropic', 'gemini'].map((api) => [api, t(`api.${api}`)]) }),
    textField({ name: 'url', label: t('upstreams.url'), hint: t('upstreams.urlHint'), value: upstream.url }),
    secretField({
      name: 'credential', label: t('upstreams.credential'), required: !upstream.id,
      hint: upstream.id ? t('upstreams.credentialKept', { hint: upstream.hint }) : t('upstreams.credentialHint'),
    }),
  ],
  more: {
    label: t('dialog.more'),
    fields: [
      textField({ name: 'resource', label: t('permissions.resource'), hint: t('upstreams.resourceHint'), value: upstream.resource, wide: false }),
      textField({ name: 'pricePrefix', label: t('upstreams.pricePrefix'), hint: t('upstreams.pricePrefixHint'), value: upstream.pricePrefix, wide: false }),
      moneyField({ name: 'maxHold', label: t('upstreams.maxHold'), hint: t('upstreams.maxHoldHint'), value: upstream.maxHold }),
      countField({ name: 'timeoutSeconds', label: t('upstreams.timeout'), value: upstream.timeoutSeconds, placeholder: '900' }),
      ...['allowStoredObjects', 'allowHostedTools', 'omitStreamOptions'].map((name) =>
        checkField({ name, label: t(`option.${name}`), hint: t(`optionHint.${name}`), value: upstream[name] })),
    ],
  },
  body: ({ credential, ...values }) => ({ ...upstream, ...values, ...(credential && { credential }) }),
});
