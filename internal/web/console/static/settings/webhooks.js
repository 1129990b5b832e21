import { call } from '../api.js';
import { h } from '../dom.js';
import * as format from '../format.js';
import { rich, t } from '../i18n.js';
import { refresh } from '../router.js';
import { announce, formDialog } from '../ui/dialog.js';
import { checkField, refuse, textField, timeField } from '../ui/fields.js';
import { alarm, badge, named, oneAtATime, toast, twoLines } from '../ui/parts.js';
import { showSecrets } from '../ui/secret.js';
import { catalogTab, deleteButton, pathOf, putDialog } from './catalog.js';

const types = [
  'limit.threshold', 'usage.unpriced', 'prices.attention', 'application.received',
  'key.disabled', 'key.enabled', 'key.rotated', 'key.deleted', 'order.placed', 'order.closed',
];

// The rest of a chat tool's URL is a credential, which a list should not put on show.
const host = (url) => url && h('code', {}, URL.parse(url)?.host);

function state({ enabled, waiting, givenUp, lastError, lastErrorAt }) {
  const backlog = [waiting > 0 && t('webhooks.waiting', { count: waiting }), givenUp > 0 && t('webhooks.givenUp', { count: givenUp })].filter(Boolean).join(' · ');
  const mark = !enabled ? badge('plain', t('webhooks.off')) : lastError ? badge('bad', t('webhooks.failing')) : badge('good', t('webhooks.on'));
  return twoLines([mark, ' ', h('small', {}, backlog)], lastError && [named(lastError), lastErrorAt && [' · ', format.time(lastErrorAt)]]);
}

export const webhooksTab = () => catalogTab('webhooks', {
  create: () => edit(),
  columns: [
    { label: t('field.name'), cell: ({ id, url }) => twoLines(h('strong', {}, named(id)), host(url)) },
    { label: t('webhooks.types'), class: 'wide', cell: (hook) => (hook.types?.length ? hook.types.map((type) => t(`message.${type}`)).join(t('terms.separator')) : t('permissions.all')) },
    { label: t('column.status'), class: 'wide', cell: state },
  ],
  buttons: (hook) => [
    [t('webhooks.test'), oneAtATime(() => test(hook))], [t('dialog.change'), () => edit(hook)], [t('webhooks.replay'), () => replay(hook)],
    [t('rotate.action'), () => rotate(hook)], deleteButton('webhooks', hook.id),
  ],
});

function typesField(chosen) {
  const boxes = types.map((type) => h('input', { type: 'checkbox', value: type, checked: !chosen?.length || chosen.includes(type) }));
  const problem = h('small', { class: 'problem', role: 'alert' });
  const element = h('fieldset', { class: 'field wide', oninput: () => problem.replaceChildren() },
    h('legend', { class: 'label' }, t('webhooks.types')),
    h('div', { class: 'choices pairs' }, boxes.map((box) => h('label', { title: box.value }, box, t(`message.${box.value}`)))), problem);
  function read() {
    const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
    // An empty list would mean all of them.
    if (!ticked.length) refuse(boxes[0], problem, t('webhooks.needsType'));
    return ticked.length < types.length ? ticked : undefined;
  }
  return { name: 'types', element, read, edited: () => true };
}

function reveal({ secret }) {
  refresh();
  if (secret) showSecrets([[t('webhooks.secret'), secret]], t('webhooks.ifLost'));
  else toast(t('settings.saved'));
}

const edit = (hook = {}) => putDialog('webhooks', hook.id, {
  idHint: t('tokens.nameHint'),
  fields: [
    textField({ name: 'url', label: t('webhooks.url'), value: hook.url, required: true }),
    typesField(hook.types),
    hook.id && checkField({ name: 'enabled', label: t('webhooks.enabled'), hint: t('webhooks.enabledHint'), value: hook.enabled }),
  ],
  body: (values) => values,
  done: reveal,
});

async function test({ id }) {
  toast(t('webhooks.testing'));
  const { delivered, status, error } = await call('POST', `${pathOf('webhooks', id)}/test`);
  if (delivered) toast(t('webhooks.delivered', { status }));
  else alarm(t('webhooks.notDelivered'), error);
}

const rotate = ({ id }) => formDialog({
  title: rich('rotate.title', { name: named(id) }),
  intro: t('webhooks.rotateIntro'),
  confirm: t('rotate.action'),
  submit: () => call('POST', `${pathOf('webhooks', id)}/rotate`),
  done: reveal,
});

const replay = ({ id }) => formDialog({
  title: rich('webhooks.replayTitle', { name: named(id) }),
  intro: t('webhooks.replayIntro'),
  fields: [timeField({ name: 'since', label: t('webhooks.since'), required: true, wide: true })],
  confirm: t('webhooks.replay'),
  submit: (values) => call('POST', `${pathOf('webhooks', id)}/replay`, values),
  done: announce(t('webhooks.replayed')),
});
