import { get } from '../api.js';
import { fill, h } from '../dom.js';
import { rich, t } from '../i18n.js';
import { choiceField, textField } from '../ui/fields.js';
import { copyButton } from '../ui/secret.js';

const hello = [{ role: 'user', content: 'Hello' }];

// A small model that has a built-in price, and a call with a low cap on its output, which needs only a small hold.
const apis = {
  openai: {
    model: 'gpt-4o-mini',
    call: (key, model) => ['/chat/completions', [`Authorization: Bearer ${key}`],
      { model, [/^(gpt|o\d)/.test(model) ? 'max_completion_tokens' : 'max_tokens']: 200, messages: hello }],
  },
  anthropic: {
    model: 'claude-haiku-4-5',
    call: (key, model) => ['/v1/messages', [`x-api-key: ${key}`, 'anthropic-version: 2023-06-01'], { model, max_tokens: 200, messages: hello }],
  },
  gemini: {
    model: 'gemini-2.5-flash',
    call: (key, model) => [`/v1beta/models/${encodeURIComponent(model)}:generateContent`, [`x-goog-api-key: ${key}`],
      { contents: [{ parts: [{ text: 'Hello' }] }], generationConfig: { maxOutputTokens: 200 } }],
  },
};

// Other providers that speak OpenAI's protocol, by their hosts.
const otherModels = { 'api.deepseek.com': 'deepseek-chat', 'api.x.ai': 'grok-4', 'openrouter.ai': 'openai/gpt-4o-mini' };

const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

const curl = (path, headers, body) => [
  `curl ${quoted(location.origin + path)}`,
  ...[...headers, ...(body ? ['Content-Type: application/json'] : [])].map((header) => `-H ${quoted(header)}`),
  ...(body ? [`-d ${quoted(JSON.stringify(body))}`] : []),
].join(' \\\n  ');

/** A model of the upstream's that the key and its account both permit, if there is one. */
function modelFor(upstream, holders) {
  const grants = holders.filter(({ permissions }) => permissions).map(({ permissions }) => permissions.filter(({ resource }) => resource === upstream.resource));
  const usual = otherModels[new URL(upstream.url).hostname] ?? apis[upstream.api].model;
  return [usual, ...grants.flat().flatMap(({ actions }) => actions ?? [])]
    .find((model) => grants.every((list) => list.some(({ actions }) => !actions?.length || actions.includes(model))));
}

/** A call to paste into a shell: through the proxy if the key can use it, and otherwise for the key's own figures. */
export function firstCall(key, account) {
  const command = h('pre', { class: 'secret' }, curl('/v1/self', [`Authorization: Bearer ${key.key}`]));
  const options = h('div', { class: 'fields' });
  const portal = h('a', { href: '/portal', target: '_blank' }, `${location.origin}/portal`);

  function offer(upstreams, upstream) {
    const which = choiceField({ name: 'upstream', label: t('call.upstream'), value: upstream, choices: upstreams.map((one) => [one, one.id]) });
    const model = textField({ name: 'model', label: t('usage.model'), value: modelFor(upstream, [key, account]), wide: false });
    function write() {
      const [path, headers, body] = apis[upstream.api].call(key.key, model.read());
      fill(command, curl(`/proxy/${upstream.id}${path}`, headers, body));
    }
    which.element.addEventListener('change', () => offer(upstreams, which.read()).querySelector('select').focus());
    model.element.addEventListener('input', write);
    write();
    return fill(options, which.element, model.element);
  }

  // The secret must not wait for this, nor be lost if it fails.
  if (['standard', 'partner'].includes(account.kind)) {
    get('/v1/upstreams').then(({ items }) => items.filter((upstream) => modelFor(upstream, [key, account])), () => [])
      .then((usable) => usable.length && offer(usable, usable[0]));
  }
  return h('section', { class: 'first-call' },
    h('div', { class: 'toolbar' }, h('h3', {}, t('call.title')), copyButton(command, t('call.copy'))),
    options, command,
    h('p', { class: 'muted' }, rich('call.portal', { portal })));
}
