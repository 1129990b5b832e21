import { ApiError } from '../api.js';
import { t } from '../i18n.js';
import { link } from '../router.js';
import { failure, pageHead, tabs } from '../ui/parts.js';
import { endpointsTab } from './endpoints.js';
import { pricesTab } from './prices.js';
import { tokensTab } from './tokens.js';
import { upstreamsTab } from './upstreams.js';
import { webhooksTab } from './webhooks.js';

const views = new Map([['upstreams', upstreamsTab], ['prices', pricesTab], ['endpoints', endpointsTab], ['webhooks', webhooksTab], ['tokens', tokensTab]]);

export async function settingsPage({ id = 'upstreams', query }) {
  if (!views.has(id)) throw new ApiError(404, 'NO_SUCH_PAGE');
  return [
    pageHead({ title: t('nav.settings') }),
    tabs(t('nav.settings'), [...views.keys()].map((name) => [t(`settings.${name}`), link(`settings/${name}`), name === id])),
    await views.get(id)(query).catch(failure),
  ];
}
