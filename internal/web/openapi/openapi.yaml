openapi: 3.0.3
info:
  title: Keyledger
  version: '1'
  description: Keyledger's own /v1 API, and the five partner APIs that it serves.
servers: [{url: /}]
security: [{token: []}]

paths:
  /v1/verify:
    post:
      tags: [Admission]
      summary: Admit or refuse one request
      description: 'Roles: admin, gateway.'
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              description: Send key or signed.
              additionalProperties: false
              properties:
                key: {type: string}
                signed:
                  type: object
                  required: [accessKeyId, nonce, timestamp, signature]
                  additionalProperties: false
                  properties:
                    accessKeyId: {type: string}
                    nonce: {type: string}
                    timestamp: {type: string}
                    signature: {type: string}
                credits: {type: integer, format: int64}
                resource: {type: string}
                action: {type: string}
                timeRange: {type: integer, format: int64}
                model: {type: string}
                hold:
                  type: object
                  required: [amount]
                  additionalProperties: false
                  properties:
                    amount: {$ref: '#/components/schemas/MoneyInput'}
                    ttlSeconds: {type: integer, format: int64}
                  description: Without it, a request that names a model under a limit on money gets a default hold. An amount of 0 asks for none.
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [valid, code, keyId, accountId, limitedBy, retryAfter, holdId, remaining]
                additionalProperties: false
                properties:
                  valid: {type: boolean}
                  code: {$ref: '#/components/schemas/Code'}
                  keyId: {type: string, nullable: true}
                  accountId: {type: string, nullable: true}
                  limitedBy: {type: string, enum: [key, account, null], nullable: true}
                  retryAfter: {type: integer, format: int64, nullable: true}
                  holdId: {type: string, nullable: true}
                  remaining:
                    type: object
                    required: [quota, credit, cost]
                    additionalProperties: false
                    properties:
                      quota: {type: integer, format: int64, nullable: true}
                      credit: {type: integer, format: int64, nullable: true}
                      cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/holds/{id}/release:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Admission]
      summary: Release a hold
      description: 'Roles: admin, gateway.'
      responses:
        '204':
          description: Done.
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/outlook:
    get:
      tags: [Admission]
      summary: Say whether keys, or accounts, would be admitted now, counting nothing
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: keys, in: query, schema: {type: string}, description: 'Up to 100 ids, with commas between them. Give this or accounts.'}
        - {name: accounts, in: query, schema: {type: string}, description: 'Up to 100 ids, with commas between them.'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [code, limitedBy, retryAfter, outOfCredit, lastRefusal]
                      additionalProperties: false
                      properties:
                        keyId: {type: string, description: With keys.}
                        accountId: {type: string, description: With accounts.}
                        lastRefusal: {$ref: '#/components/schemas/LastRefusal'}
                        outOfCredit: {type: boolean, description: Only a request that costs no credit would pass.}
                        code: {$ref: '#/components/schemas/Code'}
                        limitedBy: {type: string, enum: [key, account, null], nullable: true}
                        retryAfter: {type: integer, format: int64, nullable: true}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/forward-auth:
    get:
      tags: [Admission]
      summary: Judge a gateway's request
      description: Every method is taken alike. The customer's own credential is in the headers or the URI.
      security: [{gateway: []}]
      parameters:
        - {name: X-Forwarded-Uri, in: header, schema: {type: string}}
        - {name: Keyledger-Style, in: header, schema: {type: string, enum: [nginx]}}
      responses:
        '200': {$ref: '#/components/responses/CallAdmitted'}
        4XX: {$ref: '#/components/responses/CallRefused'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/forward-auth/{path}:
    parameters: [{name: path, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Admission]
      summary: Judge a gateway's request whose URI is the rest of this path
      description: Every method is taken alike. The customer's own credential is in the headers or the URI.
      security: [{gateway: []}]
      parameters: [{name: Keyledger-Style, in: header, schema: {type: string, enum: [nginx]}}]
      responses:
        '200': {$ref: '#/components/responses/CallAdmitted'}
        4XX: {$ref: '#/components/responses/CallRefused'}
        '503': {$ref: '#/components/responses/Problem'}

  /proxy:
    get:
      tags: [Proxy]
      summary: Always 404; an upstream's id must follow
      security: []
      responses:
        default: {description: A refusal that each provider's SDK can read.}

  /proxy/{path}:
    parameters: [{name: path, in: path, required: true, schema: {type: string}, description: An upstream's id and then the provider's own path.}]
    get:
      tags: [Proxy]
      summary: Call a provider, and have the call metered
      description: The method, body and reply are the provider's own. The customer's key goes where the provider takes its key.
      responses:
        default: {description: The provider's reply or a refusal in the shape of its errors.}

  /v1/upstreams:
    get:
      tags: [Proxy]
      summary: List upstreams
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/ProxyUpstream'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/upstreams/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Proxy]
      summary: Get an upstream
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/ProxyUpstream'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    put:
      tags: [Proxy]
      summary: Create or replace an upstream
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [api]
              additionalProperties: false
              properties:
                credential: {type: string, description: Required unless the upstream exists and its url is unchanged.}
                id: {type: string}
                api: {type: string, enum: [openai, anthropic, gemini]}
                url: {type: string}
                hint: {type: string}
                resource: {type: string}
                pricePrefix: {type: string, nullable: true}
                maxHold: {type: string, nullable: true}
                timeoutSeconds: {type: integer, format: int64}
                allowStoredObjects: {type: boolean}
                allowHostedTools: {type: boolean}
                omitStreamOptions: {type: boolean}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/ProxyUpstream'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    delete:
      tags: [Proxy]
      summary: Delete an upstream, and destroy its credential
      description: 'Roles: admin.'
      responses:
        '204': {description: Deleted.}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/endpoints:
    get:
      tags: [Admission]
      summary: List endpoints
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Endpoint'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/endpoints/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Admission]
      summary: Get an endpoint
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Endpoint'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    put:
      tags: [Admission]
      summary: Create or replace an endpoint
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                id: {type: string}
                path: {type: string, nullable: true}
                resource: {type: string, nullable: true}
                action: {type: string, nullable: true}
                credits: {type: integer, format: int64}
                startParam: {type: string, nullable: true}
                endParam: {type: string, nullable: true}
                upstream:
                  type: object
                  required: [url]
                  additionalProperties: false
                  properties:
                    method: {type: string, enum: [GET, POST, PUT, PATCH, DELETE]}
                    url: {type: string}
                  nullable: true
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Endpoint'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    delete:
      tags: [Admission]
      summary: Delete an endpoint
      description: 'Roles: admin.'
      responses:
        '204':
          description: Done.
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts:
    get:
      tags: [Accounts]
      summary: List accounts
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: kind, in: query, schema: {$ref: '#/components/schemas/AccountKind'}}
        - {name: status, in: query, schema: {$ref: '#/components/schemas/Status'}}
        - {name: name, in: query, schema: {type: string}, description: 'Any part of the name, in any letter case.'}
        - {name: externalId, in: query, schema: {type: string}, description: The whole id.}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Account'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    post:
      tags: [Accounts]
      summary: Open an account
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              additionalProperties: false
              properties:
                name: {type: string}
                kind: {type: string, enum: [standard, distributor]}
                credit: {type: integer, format: int64}
                monthlyQuota: {type: integer, format: int64, nullable: true}
                costLimit: {oneOf: [{type: string}, {type: number}], description: 'US dollars to 12 places, at most 10^12.', nullable: true}
                costPeriod: {type: string, enum: [total, month, day]}
                alertAt: {$ref: '#/components/schemas/AlertAt'}
                permissions:
                  type: array
                  items:
                    type: object
                    required: [resource]
                    additionalProperties: false
                    properties:
                      resource: {type: string}
                      actions: {type: array, items: {type: string}}
                  description: Absent or empty actions means all of them. An empty list of permissions permits nothing.
                  nullable: true
                maxKeys: {type: integer, format: int64, nullable: true}
                level: {type: string}
                oversell: {type: boolean}
                funds: {$ref: '#/components/schemas/MoneyInput'}
                priceMultiplier: {oneOf: [{type: string}, {type: number}], description: 'From 0 to 1000. Cost is the list cost times this.', nullable: true}
                prepaid: {type: boolean, description: Whether funds are drawn and enforced.}
                email: {type: string, nullable: true}
                externalId: {type: string, nullable: true}
      responses:
        '201':
          description: Created.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Accounts]
      summary: Get an account
      description: 'Roles: admin, auditor.'
      parameters: [{name: at, in: query, schema: {type: string, format: date-time}, description: Replay it as it stood then.}]
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    patch:
      tags: [Accounts]
      summary: Change an account
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                name: {type: string}
                monthlyQuota: {type: integer, format: int64, nullable: true}
                costLimit: {oneOf: [{type: string}, {type: number}], description: 'US dollars to 12 places, at most 10^12.', nullable: true}
                costPeriod: {type: string, enum: [total, month, day]}
                alertAt: {$ref: '#/components/schemas/AlertAt'}
                permissions:
                  type: array
                  items:
                    type: object
                    required: [resource]
                    additionalProperties: false
                    properties:
                      resource: {type: string}
                      actions: {type: array, items: {type: string}}
                  description: Absent or empty actions means all of them. An empty list of permissions permits nothing.
                  nullable: true
                maxKeys: {type: integer, format: int64, nullable: true}
                level: {type: string}
                oversell: {type: boolean}
                priceMultiplier: {oneOf: [{type: string}, {type: number}], description: 'From 0 to 1000. Cost is the list cost times this.', nullable: true}
                prepaid: {type: boolean, description: Whether funds are drawn and enforced.}
                email: {type: string, nullable: true}
                externalId: {type: string, nullable: true}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/credit:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Accounts]
      summary: Grant credit, or deduct it with a negative amount
      description: 'Roles: admin.'
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [amount]
              additionalProperties: false
              properties:
                amount: {type: integer, format: int64}
                reason: {type: string}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/funds:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Accounts]
      summary: Add prepaid dollars, or withdraw them with a negative amount
      description: 'Roles: admin.'
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [amount]
              additionalProperties: false
              properties:
                amount: {$ref: '#/components/schemas/MoneyInput'}
                reason: {type: string}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/disable:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Accounts]
      summary: Disable an account
      description: 'Roles: admin.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/enable:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Accounts]
      summary: Enable an account
      description: 'Roles: admin.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/erase:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Accounts]
      summary: Stop an account for good, and destroy its holder's personal data
      description: 'Roles: admin.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/password:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Accounts]
      summary: Reset a user's password, and end the user's sessions
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [password]
              additionalProperties: false
              properties:
                password: {type: string, minLength: 8, maxLength: 256}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Account'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/payments:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Accounts]
      summary: List the funds added to an account and withdrawn, newest first
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [revision, amount, balance, at, actor, reason]
                      additionalProperties: false
                      properties:
                        revision: {type: integer, format: int64}
                        amount: {$ref: '#/components/schemas/SignedMoney'}
                        balance: {$ref: '#/components/schemas/SignedMoney'}
                        at: {type: string, format: date-time}
                        actor: {type: string}
                        reason: {type: string}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/top-ups:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Accounts]
      summary: List an account's grants of credit
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [revision, amount, balance, at, actor, reason]
                      additionalProperties: false
                      properties:
                        revision: {type: integer, format: int64}
                        amount: {type: integer, format: int64}
                        balance: {type: integer, format: int64}
                        at: {type: string, format: date-time}
                        actor: {type: string}
                        reason: {type: string}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/quota:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Accounts]
      summary: Reconcile a distributor's quota for this month
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [month, maxTotalQuota, allocatedQuota, availableQuota, usedQuota, remainingQuota]
                additionalProperties: false
                properties:
                  month: {type: string}
                  maxTotalQuota: {type: integer, format: int64, nullable: true}
                  allocatedQuota: {type: integer, format: int64}
                  availableQuota: {type: integer, format: int64, nullable: true}
                  usedQuota: {type: integer, format: int64}
                  remainingQuota: {type: integer, format: int64, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/applications:
    get:
      tags: [Accounts]
      summary: List applicants with their keys
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: status, in: query, schema: {$ref: '#/components/schemas/Status'}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [name, email, key]
                      additionalProperties: false
                      properties:
                        name: {type: string}
                        email: {type: string}
                        key: {$ref: '#/components/schemas/Key'}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/keys:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Keys]
      summary: List an account's keys
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: status, in: query, schema: {$ref: '#/components/schemas/Status'}}
        - {name: name, in: query, schema: {type: string}, description: 'Any part of the name, in any letter case; or a hint, or its last four characters.'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Key'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    post:
      tags: [Keys]
      summary: Issue a key
      description: 'Roles: admin.'
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/KeyInput'}}}}
      responses:
        '201':
          description: Created.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/keys:
    get:
      tags: [Keys]
      summary: List all keys
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: status, in: query, schema: {$ref: '#/components/schemas/Status'}}
        - {name: name, in: query, schema: {type: string}, description: 'Any part of the name, in any letter case; or a hint, or its last four characters.'}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Key'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/keys/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Keys]
      summary: Get a key
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    patch:
      tags: [Keys]
      summary: Change a key
      description: 'Roles: admin.'
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/KeyInput'}}}}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    delete:
      tags: [Keys]
      summary: Delete a key
      description: 'Roles: admin.'
      responses:
        '204':
          description: Done.
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/keys/{id}/disable:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Keys]
      summary: Disable a key
      description: 'Roles: admin.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/keys/{id}/enable:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Keys]
      summary: Enable a key, or approve a pending one
      description: 'Roles: admin.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/keys/{id}/rotate:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Keys]
      summary: Give a key a new secret
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties: {graceSeconds: {type: integer, format: int64}}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/usage:
    post:
      tags: [Usage]
      summary: Record usage, each record once
      description: 'Roles: admin, gateway.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [records]
              additionalProperties: false
              properties:
                records:
                  type: array
                  items:
                    type: object
                    required: [id]
                    additionalProperties: false
                    properties:
                      id: {type: string}
                      key: {type: string}
                      keyId: {type: string}
                      model: {type: string}
                      format: {type: string, enum: [native, anthropic, openai-chat, openai-responses, gemini, bedrock]}
                      usage:
                        type: object
                        properties:
                          inputTokens: {type: integer, format: int64}
                          outputTokens: {type: integer, format: int64}
                          cacheCreateTokens: {type: integer, format: int64}
                          cacheReadTokens: {type: integer, format: int64}
                        description: These counts or, under another format, the provider's own object.
                      at: {type: string, format: date-time}
                      serviceTier: {type: string, description: 'standard, batch, priority, flex, or the name that a provider gives its tier.'}
                      holdId: {type: string}
                      cost: {$ref: '#/components/schemas/MoneyInput'}
                      listCost: {$ref: '#/components/schemas/MoneyInput'}
                      requests: {type: integer, format: int64, minimum: 1, default: 1}
                      contextTokens: {type: integer, format: int64, minimum: 0}
                      searches: {type: integer, format: int64, minimum: 0}
                      searchSize: {type: string, enum: [low, medium, high], default: medium}
                      region: {type: string, description: 'Where the call had to run, if its usage object does not say.'}
                  maxItems: 1000
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [results]
                additionalProperties: false
                properties:
                  results:
                    type: array
                    items:
                      type: object
                      required: [id, status, cost, error, pricedAs, warnings]
                      additionalProperties: false
                      properties:
                        id: {type: string}
                        status: {type: string, enum: [recorded, duplicate, rejected]}
                        cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                        error: {type: string, nullable: true}
                        code: {type: string, description: 'Present if it was rejected. IDEMPOTENCY_CONFLICT means that the id was used for other content.'}
                        pricedAs: {type: string, nullable: true}
                        warnings: {type: array, items: {type: string}}
                        voided: {type: boolean, description: 'Present, and true, if the id is that of an earlier record that has been voided.'}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/usage/find:
    post:
      tags: [Usage]
      summary: Say which ids a key's usage records have
      description: 'Roles: admin, gateway.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [keyId, ids]
              additionalProperties: false
              properties:
                keyId: {type: string}
                ids: {type: array, items: {type: string}, minItems: 1, maxItems: 1000}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [results]
                additionalProperties: false
                properties:
                  results:
                    type: array
                    items:
                      type: object
                      required: [id, status]
                      additionalProperties: false
                      properties:
                        id: {type: string}
                        status: {type: string, enum: [recorded, voided, unused]}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/usage/void:
    post:
      tags: [Usage]
      summary: Take usage records back, each record once
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [ids]
              additionalProperties: false
              properties:
                accountId: {type: string}
                keyId: {type: string}
                ids: {type: array, items: {type: string}, minItems: 1, maxItems: 1000}
                reason: {type: string}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [results]
                additionalProperties: false
                properties:
                  results:
                    type: array
                    items:
                      type: object
                      required: [id, status, cost, error]
                      additionalProperties: false
                      properties:
                        id: {type: string}
                        status: {type: string, enum: [voided, duplicate, rejected]}
                        cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                        error: {type: string, nullable: true}
                        code: {type: string, description: 'Present if it was rejected. IDEMPOTENCY_CONFLICT means that the id was used for other content.'}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/keys/{id}/usage:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Usage]
      summary: List a key's usage by day and model
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: from, in: query, schema: {type: string, format: date}}
        - {name: to, in: query, schema: {type: string, format: date}}
        - {name: format, in: query, schema: {type: string, enum: [json, csv]}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [day, model, requests, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, cost, unpricedRequests, listCost]
                      additionalProperties: false
                      properties:
                        day: {type: string, format: date}
                        model: {type: string}
                        requests: {type: integer, format: int64}
                        inputTokens: {type: integer, format: int64}
                        outputTokens: {type: integer, format: int64}
                        cacheCreateTokens: {type: integer, format: int64}
                        cacheReadTokens: {type: integer, format: int64}
                        cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                        unpricedRequests: {type: integer, format: int64}
                        listCost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                  next: {type: string, nullable: true}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/usage:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Usage]
      summary: List an account's usage by day, model and key
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: from, in: query, schema: {type: string, format: date}}
        - {name: to, in: query, schema: {type: string, format: date}}
        - {name: format, in: query, schema: {type: string, enum: [json, csv]}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [keyId, day, model, requests, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, cost, unpricedRequests, listCost]
                      additionalProperties: false
                      properties:
                        keyId: {type: string}
                        day: {type: string, format: date}
                        model: {type: string}
                        requests: {type: integer, format: int64}
                        inputTokens: {type: integer, format: int64}
                        outputTokens: {type: integer, format: int64}
                        cacheCreateTokens: {type: integer, format: int64}
                        cacheReadTokens: {type: integer, format: int64}
                        cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                        unpricedRequests: {type: integer, format: int64}
                        listCost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                  next: {type: string, nullable: true}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/accounts/{id}/statements/{month}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}, {name: month, in: path, required: true, schema: {type: string, example: '2026-07'}}]
    get:
      tags: [Usage]
      summary: Get what was booked on an account in a month
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: format, in: query, schema: {type: string, enum: [json, csv]}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Statement'}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/statements/{month}:
    parameters: [{name: month, in: path, required: true, schema: {type: string, example: '2026-07'}}]
    get:
      tags: [Usage]
      summary: List a month's totals for every account with activity or a balance
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: format, in: query, schema: {type: string, enum: [json, csv]}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/StatementSummary'}}
                  next: {type: string, nullable: true}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/keys/find:
    post:
      tags: [Keys]
      summary: Find the key that a pasted bearer key or access key belongs to
      description: 'Roles: admin, auditor.'
      requestBody:
        required: true
        content: {application/json: {schema: {type: object, required: [key], additionalProperties: false, properties: {key: {type: string}}}}}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Key'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/self:
    get:
      tags: [Keys]
      summary: Show a customer its own key
      description: It counts as no request, and takes a disabled or expired key too.
      security: [{ownKey: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [keyId, name, hint, status, refusal, lastRefusal, monthlyQuota, costLimit, costPeriod, permissions, ratePerMinute, maxTimeRange, expiresAt,
                  usedQuota, cost, heldCost, remaining, funds, prepaid, today, timezone]
                additionalProperties: false
                properties:
                  keyId: {type: string}
                  name: {type: string}
                  hint: {type: string}
                  status: {$ref: '#/components/schemas/Status'}
                  lastRefusal: {$ref: '#/components/schemas/LastRefusal'}
                  refusal:
                    type: object
                    nullable: true
                    description: Why the key would be refused now, leaving the last minute's requests aside.
                    required: [code, detail, limitedBy, retryAfter]
                    additionalProperties: false
                    properties:
                      code: {$ref: '#/components/schemas/Code'}
                      detail: {type: string}
                      limitedBy: {type: string, nullable: true}
                      retryAfter: {type: integer, format: int64, nullable: true}
                  monthlyQuota: {type: integer, format: int64, nullable: true}
                  costLimit: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                  costPeriod: {type: string, enum: [total, month, day]}
                  permissions: {nullable: true, allOf: [{$ref: '#/components/schemas/Permissions'}]}
                  ratePerMinute: {type: integer, format: int64, nullable: true}
                  maxTimeRange: {type: integer, format: int64, nullable: true}
                  expiresAt: {type: string, format: date-time, nullable: true}
                  usedQuota: {type: integer, format: int64}
                  cost: {$ref: '#/components/schemas/Money'}
                  heldCost: {$ref: '#/components/schemas/Money'}
                  remaining:
                    type: object
                    required: [quota, credit, cost]
                    additionalProperties: false
                    properties:
                      quota: {type: integer, format: int64, nullable: true}
                      credit: {type: integer, format: int64}
                      cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                  funds: {type: string, pattern: '^-?\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                  prepaid: {type: boolean}
                  today: {type: string, format: date}
                  timezone: {type: string}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/self/usage:
    get:
      tags: [Usage]
      summary: Show a customer its own key's usage by day and model
      security: [{ownKey: []}]
      parameters:
        - {name: from, in: query, schema: {type: string, format: date}}
        - {name: to, in: query, schema: {type: string, format: date}}
        - {name: format, in: query, schema: {type: string, enum: [json, csv]}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [day, model, requests, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, cost, unpricedRequests]
                      additionalProperties: false
                      properties:
                        day: {type: string, format: date}
                        model: {type: string}
                        requests: {type: integer, format: int64}
                        inputTokens: {type: integer, format: int64}
                        outputTokens: {type: integer, format: int64}
                        cacheCreateTokens: {type: integer, format: int64}
                        cacheReadTokens: {type: integer, format: int64}
                        cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                        unpricedRequests: {type: integer, format: int64}
                  next: {type: string, nullable: true}
            text/csv: {schema: {type: string}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices:
    get:
      tags: [Usage]
      summary: List prices, in dollars a token
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: model, in: query, schema: {type: string}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Price'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    put:
      tags: [Usage]
      summary: Merge a price list in LiteLLM's format, of up to 16 MiB
      description: 'Roles: admin.'
      requestBody: {content: {application/json: {schema: {type: object}}}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [models, skipped, ignored]
                additionalProperties: false
                properties:
                  models: {type: integer, format: int64}
                  skipped: {type: integer, format: int64}
                  ignored: {type: array, items: {type: string}, description: The keys of prices that are not applied.}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/own:
    get:
      tags: [Usage]
      summary: List the operator's own prices and aliases
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: model, in: query, schema: {type: string}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Price'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    put:
      tags: [Usage]
      summary: Set or remove own prices and aliases, which no import replaces
      description: 'Roles: admin. Each model has an entry in LiteLLM''s format, {"sameAs": MODEL}, or null.'
      requestBody: {content: {application/json: {schema: {type: object}}}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [models, removed, ignored]
                additionalProperties: false
                properties:
                  models: {type: integer, format: int64}
                  removed: {type: integer, format: int64}
                  ignored: {type: array, items: {type: string}, description: The keys of prices that are not applied.}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/warned:
    get:
      tags: [Usage]
      summary: List the latest usage whose cost may be wrong, by day, key and model
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [day, model, accountId, keyId, records]
                      additionalProperties: false
                      properties:
                        day: {type: string, format: date}
                        model: {type: string}
                        accountId: {type: string}
                        keyId: {type: string}
                        records: {type: integer, format: int64}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/unpriced:
    get:
      tags: [Usage]
      summary: List models whose usage has no price
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/UnpricedModel'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/status:
    get:
      tags: [Usage]
      summary: Say how current the prices are
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/PriceStatus'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/fetch:
    post:
      tags: [Usage]
      summary: Fetch the price list now
      description: 'Roles: admin. It is 409 FETCHING_OFF if the server fetches no list.'
      responses:
        '200':
          description: The source was asked.
          content:
            application/json:
              schema:
                type: object
                required: [fetched, error]
                additionalProperties: false
                properties:
                  fetched: {type: boolean}
                  error: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/pending:
    get:
      tags: [Usage]
      summary: List the fetched prices that wait to be accepted
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/PendingPrice'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/pending/accept:
    post:
      tags: [Usage]
      summary: Put waiting prices into effect
      description: 'Roles: admin. A model with no waiting price is left as it is.'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [models]
              additionalProperties: false
              properties:
                models: {type: array, minItems: 1, maxItems: 1000, items: {type: string}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [accepted]
                additionalProperties: false
                properties: {accepted: {type: integer}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/refused:
    get:
      tags: [Usage]
      summary: List the models that are being refused for lack of a price
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/RefusedModel'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/prices/apply:
    post:
      tags: [Usage]
      summary: Charge the unpriced usage that has a price now
      description: 'Roles: admin.'
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [priced]
                additionalProperties: false
                properties: {priced: {type: integer, format: int64}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/orders:
    get:
      tags: [Orders]
      summary: List orders
      description: 'Roles: admin, auditor, gateway.'
      parameters:
        - {name: status, in: query, schema: {$ref: '#/components/schemas/OrderStatus'}}
        - {name: account, in: query, schema: {type: string}}
        - {name: order, in: query, schema: {type: string, enum: [oldest, newest], default: oldest}}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Order'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/orders/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Orders]
      summary: Get an order
      description: 'Roles: admin, auditor, gateway.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Order'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/orders/{id}/progress:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Orders]
      summary: Report progress; closing an order refunds the rest
      description: 'Roles: admin, gateway.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                delivered: {type: integer, format: int64}
                startCount: {type: integer, format: int64}
                status: {$ref: '#/components/schemas/OrderStatus'}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Order'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/events:
    get:
      tags: [Operator]
      summary: List the history
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: account, in: query, schema: {type: string}}
        - {name: type, in: query, schema: {type: string}, description: 'Types, with commas between them.'}
        - {name: order, in: query, schema: {type: string, enum: [oldest, newest]}, description: newest needs an account.}
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [position, stream, revision, type, at, day, actor, data, hash]
                      additionalProperties: false
                      properties:
                        position: {type: string}
                        stream: {type: string}
                        revision: {type: integer, format: int64}
                        type: {type: string}
                        at: {type: string, format: date-time}
                        day: {type: string, format: date}
                        actor: {type: string}
                        idempotencyKey: {type: string}
                        data: {type: object}
                        hash: {type: string, pattern: '^[0-9a-f]{64}$'}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/webhooks:
    get:
      tags: [Webhooks]
      summary: List webhooks
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Webhook'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/webhooks/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Webhooks]
      summary: Show a webhook
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    put:
      tags: [Webhooks]
      summary: Make or change a webhook
      description: 'Roles: admin. The reply that makes it has its secret.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                url: {type: string, maxLength: 2048, description: 'Required for a new webhook. A body without it changes only the fields that it has.'}
                types: {type: array, items: {$ref: '#/components/schemas/MessageType'}, description: None means all.}
                enabled: {type: boolean, description: 'Left out, it is true for a new webhook and otherwise stays as it is.'}
      callbacks:
        message:
          '{$request.body#/url}':
            post:
              summary: A message, signed as Standard Webhooks describes
              security: []
              parameters:
                - {name: webhook-id, in: header, required: true, schema: {type: string}, description: The same on every try and every replay.}
                - {name: webhook-timestamp, in: header, required: true, schema: {type: integer, format: int64}, description: 'The time of this try, in Unix seconds.'}
                - {name: webhook-signature, in: header, required: true, schema: {type: string}, description: 'One signature for each secret in force, with spaces between.'}
              requestBody:
                required: true
                content: {application/json: {schema: {$ref: '#/components/schemas/Message'}}}
              responses:
                2XX: {description: The message is accepted.}
                '410': {description: The webhook is turned off.}
                default: {description: 'The message is tried again, until its event is three days old.'}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    delete:
      tags: [Webhooks]
      summary: Delete a webhook
      description: 'Roles: admin.'
      responses:
        '204': {description: Deleted.}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/webhooks/{id}/rotate:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Webhooks]
      summary: Replace a webhook's secret
      description: 'Roles: admin. The old secret also signs for a day.'
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/webhooks/{id}/replay:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Webhooks]
      summary: Send a webhook's messages again
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [since]
              additionalProperties: false
              properties:
                since: {type: string, format: date-time}
      responses:
        '200':
          description: OK.
          content: {application/json: {schema: {$ref: '#/components/schemas/Webhook'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/webhooks/{id}/test:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Webhooks]
      summary: Send a sample message
      description: 'Roles: admin.'
      responses:
        '200':
          description: What the receiver answered.
          content:
            application/json:
              schema:
                type: object
                required: [delivered, status, error]
                additionalProperties: false
                properties:
                  delivered: {type: boolean}
                  status: {type: integer, nullable: true}
                  error: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/tokens:
    get:
      tags: [Operator]
      summary: List named tokens
      description: 'Roles: admin, auditor.'
      parameters:
        - {$ref: '#/components/parameters/After'}
        - {$ref: '#/components/parameters/Limit'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items: {type: array, items: {$ref: '#/components/schemas/Token'}}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}
    post:
      tags: [Operator]
      summary: Make a named token
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, role]
              additionalProperties: false
              properties:
                name: {type: string}
                role: {$ref: '#/components/schemas/Role'}
      responses:
        '201':
          description: Created.
          content: {application/json: {schema: {$ref: '#/components/schemas/Token'}}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/tokens/{id}:
    parameters: [{name: id, in: path, required: true, schema: {type: string}}]
    delete:
      tags: [Operator]
      summary: Revoke a named token
      description: 'Roles: admin.'
      responses:
        '204':
          description: Done.
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/me:
    get:
      tags: [Operator]
      summary: Say whose token this is
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [role, actor, today]
                additionalProperties: false
                properties:
                  role: {$ref: '#/components/schemas/Role'}
                  actor: {type: string}
                  today: {type: string, format: date}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/activity:
    get:
      tags: [Operator]
      summary: Give the admitted requests and the spend of keys or accounts, by day
      description: 'Roles: admin, auditor.'
      parameters:
        - {name: ids, in: query, required: true, schema: {type: string}, description: 'Up to 100 ids of keys or accounts, with commas between them.'}
        - {name: from, in: query, schema: {type: string}, description: 'The first of at most 366 days. By default, the first of the month of to.'}
        - {name: to, in: query, schema: {type: string}, description: 'The last day, today by default.'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [items, next]
                additionalProperties: false
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      required: [id, requests, cost, days]
                      additionalProperties: false
                      properties:
                        id: {type: string}
                        requests: {type: integer, format: int64}
                        cost: {$ref: '#/components/schemas/Money'}
                        days:
                          type: array
                          items:
                            type: object
                            required: [day, requests, cost]
                            additionalProperties: false
                            properties:
                              day: {type: string, format: date}
                              requests: {type: integer, format: int64}
                              cost: {$ref: '#/components/schemas/Money'}
                  next: {type: string, nullable: true}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/lag:
    get:
      tags: [Operator]
      summary: Say how far the read models are behind
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [milliseconds]
                additionalProperties: false
                properties: {milliseconds: {type: integer, format: int64}}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /v1/overview:
    get:
      tags: [Operator]
      summary: Summarise the ledger
      description: 'Roles: admin, auditor.'
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [timezone, days, total, waitingApplications, unpricedRecords, unpricedModels, warnedRecords, warnedModels, rankedSince, topModels, topAccounts, nearLimits, uncheckedKeys, accountsNearLimits, uncheckedAccounts, prices]
                additionalProperties: false
                properties:
                  timezone: {type: string}
                  days:
                    type: array
                    items:
                      type: object
                      required: [day, requests, cost]
                      additionalProperties: false
                      properties:
                        day: {type: string, format: date}
                        requests: {type: integer, format: int64}
                        cost: {$ref: '#/components/schemas/Money'}
                  total:
                    type: object
                    required: [requests, cost]
                    additionalProperties: false
                    properties:
                      requests: {type: integer, format: int64}
                      cost: {$ref: '#/components/schemas/Money'}
                  waitingApplications: {type: integer, format: int64}
                  unpricedRecords: {type: integer, format: int64}
                  unpricedModels: {type: array, items: {$ref: '#/components/schemas/UnpricedModel'}}
                  warnedRecords: {type: integer, format: int64, description: Usage records whose cost may be wrong.}
                  warnedModels: {type: array, items: {$ref: '#/components/schemas/UnpricedModel'}}
                  accountsNearLimits:
                    type: array
                    items:
                      type: object
                      required: [id, name, meter, used, limit]
                      additionalProperties: false
                      properties:
                        id: {type: string}
                        name: {type: string}
                        meter: {type: string, enum: [quota, cost, funds, credit]}
                        used: {$ref: '#/components/schemas/SignedMoney'}
                        limit: {$ref: '#/components/schemas/SignedMoney'}
                  uncheckedAccounts: {type: integer}
                  prices: {$ref: '#/components/schemas/PriceStatus'}
                  rankedSince: {type: string, format: date}
                  topModels:
                    type: array
                    items:
                      type: object
                      required: [model, requests, cost]
                      additionalProperties: false
                      properties:
                        model: {type: string}
                        requests: {type: integer, format: int64}
                        cost: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
                  topAccounts:
                    type: array
                    items:
                      type: object
                      required: [id, name, requests, cost]
                      additionalProperties: false
                      properties:
                        id: {type: string}
                        name: {type: string}
                        requests: {type: integer, format: int64}
                        cost: {$ref: '#/components/schemas/Money'}
                  nearLimits: {type: array, items: {$ref: '#/components/schemas/Key'}}
                  uncheckedKeys: {type: integer, format: int64}
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /partner/api-key/create:
    post:
      tags: [Partner API]
      summary: Create a key with a cost limit
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, sign]
              properties:
                name: {type: string}
                totalCostLimit: {oneOf: [{type: string}, {type: number}], description: 'US dollars to 12 places, at most 10^12.', nullable: true}
                expiresAt: {oneOf: [{type: string}, {type: number}], description: 'RFC 3339, or Unix seconds or milliseconds.', nullable: true}
                sign: {type: string, description: 'SHA-256, in hex, of the sorted parameters and the secret.'}
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [name, sign]
              properties:
                name: {type: string}
                totalCostLimit: {oneOf: [{type: string}, {type: number}], description: 'US dollars to 12 places, at most 10^12.', nullable: true}
                expiresAt: {oneOf: [{type: string}, {type: number}], description: 'RFC 3339, or Unix seconds or milliseconds.', nullable: true}
                sign: {type: string, description: 'SHA-256, in hex, of the sorted parameters and the secret.'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, msg, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  msg: {type: string, enum: [success]}
                  data:
                    type: object
                    required: [keyId, keyName, apiKey]
                    additionalProperties: false
                    properties:
                      keyId: {type: string}
                      keyName: {type: string}
                      apiKey: {type: string, pattern: '^cr_[0-9a-f]{64}$'}
        4XX: {$ref: '#/components/responses/PartnerError'}
        '500': {$ref: '#/components/responses/PartnerError'}

  /partner/api-key/usage:
    post:
      tags: [Partner API]
      summary: Get a key's total cost
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [sign]
              properties:
                key_name: {type: string}
                key_id: {type: string}
                sign: {type: string, description: 'SHA-256, in hex, of the sorted parameters and the secret.'}
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [sign]
              properties:
                key_name: {type: string}
                key_id: {type: string}
                sign: {type: string, description: 'SHA-256, in hex, of the sorted parameters and the secret.'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, msg, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  msg: {type: string, enum: [success]}
                  data:
                    type: object
                    required: [keyId, keyName, totalCost, totalCostLimit]
                    additionalProperties: false
                    properties:
                      keyId: {type: string}
                      keyName: {type: string}
                      totalCost: {type: number}
                      totalCostLimit: {type: number}
        4XX: {$ref: '#/components/responses/PartnerError'}
        '500': {$ref: '#/components/responses/PartnerError'}

  /partner/api-key/usage-details:
    post:
      tags: [Partner API]
      summary: Get a key's last 30 days
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [sign]
              properties:
                key_name: {type: string}
                key_id: {type: string}
                sign: {type: string, description: 'SHA-256, in hex, of the sorted parameters and the secret.'}
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [sign]
              properties:
                key_name: {type: string}
                key_id: {type: string}
                sign: {type: string, description: 'SHA-256, in hex, of the sorted parameters and the secret.'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, msg, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  msg: {type: string, enum: [success]}
                  data:
                    type: object
                    required: [keyId, keyName, period, totalStats, dailyUsage, modelStats]
                    additionalProperties: false
                    properties:
                      keyId: {type: string}
                      keyName: {type: string}
                      period: {type: string, enum: [last_30_days]}
                      totalStats:
                        type: object
                        required: [requests, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, totalTokens, cost]
                        additionalProperties: false
                        properties:
                          requests: {type: integer, format: int64}
                          inputTokens: {type: integer, format: int64}
                          outputTokens: {type: integer, format: int64}
                          cacheCreateTokens: {type: integer, format: int64}
                          cacheReadTokens: {type: integer, format: int64}
                          totalTokens: {type: integer, format: int64}
                          cost: {type: number}
                      dailyUsage:
                        type: array
                        items:
                          type: object
                          required: [date, requests, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, totalTokens, cost, models]
                          additionalProperties: false
                          properties:
                            date: {type: string, format: date}
                            requests: {type: integer, format: int64}
                            inputTokens: {type: integer, format: int64}
                            outputTokens: {type: integer, format: int64}
                            cacheCreateTokens: {type: integer, format: int64}
                            cacheReadTokens: {type: integer, format: int64}
                            totalTokens: {type: integer, format: int64}
                            cost: {type: number}
                            models: {type: array, items: {$ref: '#/components/schemas/PartnerModelStats'}}
                      modelStats: {type: array, items: {$ref: '#/components/schemas/PartnerModelStats'}}
        4XX: {$ref: '#/components/responses/PartnerError'}
        '500': {$ref: '#/components/responses/PartnerError'}

  /api/v1/api-key/request:
    post:
      tags: [Approval API]
      summary: Apply for a key
      description: 'Roles: admin, gateway.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name, email]
              properties:
                name: {type: string}
                email: {type: string}
                restrictions: {type: integer, format: int64}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, message, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  message: {type: string, enum: [success]}
                  data:
                    type: object
                    required: [apiKey, apiSecret, restrictions, status]
                    additionalProperties: false
                    properties:
                      apiKey: {type: string}
                      apiSecret: {type: string}
                      restrictions: {type: integer, format: int64}
                      status: {$ref: '#/components/schemas/ApprovalStatus'}
        4XX: {$ref: '#/components/responses/ApprovalError'}
        '503': {$ref: '#/components/responses/ApprovalError'}

  /api/v1/api-key/info:
    post:
      tags: [Approval API]
      summary: Get a key's status
      description: 'Roles: admin, gateway; or the key''s own signature.'
      security:
        - {token: []}
        - {accessKeyId: [], nonce: [], timestamp: [], signature: []}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [apiKey]
              properties: {apiKey: {type: string}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, message, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  message: {type: string, enum: [success]}
                  data:
                    type: object
                    required: [status, name, email, permission]
                    additionalProperties: false
                    properties:
                      status: {$ref: '#/components/schemas/ApprovalStatus'}
                      name: {type: string}
                      email: {type: string}
                      permission: {type: integer, format: int64}
        4XX: {$ref: '#/components/responses/ApprovalError'}
        '503': {$ref: '#/components/responses/ApprovalError'}

  /api/v1/api-key/re-gen-sec:
    post:
      tags: [Approval API]
      summary: Renew a key's secret
      description: 'Roles: admin; or the key''s own signature, with a nonce that begins with re-gen-sec.'
      security:
        - {token: []}
        - {accessKeyId: [], nonce: [], timestamp: [], signature: []}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [apiKey]
              properties: {apiKey: {type: string}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, message, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  message: {type: string, enum: [success]}
                  data:
                    type: object
                    required: [apiSecret]
                    additionalProperties: false
                    properties: {apiSecret: {type: string}}
        4XX: {$ref: '#/components/responses/ApprovalError'}
        '503': {$ref: '#/components/responses/ApprovalError'}

  /api/v1/api-key/approve:
    post:
      tags: [Approval API]
      summary: Set a key's permission and status
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [apiKey, permission, status]
              properties:
                apiKey: {type: string}
                permission: {type: integer, format: int64}
                status: {$ref: '#/components/schemas/ApprovalStatus'}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, message, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  message: {type: string, enum: [success]}
                  data: {type: string, enum: [ok]}
        4XX: {$ref: '#/components/responses/ApprovalError'}
        '503': {$ref: '#/components/responses/ApprovalError'}

  /api/v1/api-key/disable:
    post:
      tags: [Approval API]
      summary: Suspend a key
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [apiKey]
              properties: {apiKey: {type: string}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, message, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  message: {type: string, enum: [success]}
                  data: {type: string, enum: [ok]}
        4XX: {$ref: '#/components/responses/ApprovalError'}
        '503': {$ref: '#/components/responses/ApprovalError'}

  /api/v1/api-key/enable:
    post:
      tags: [Approval API]
      summary: Resume or approve a key
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [apiKey]
              properties: {apiKey: {type: string}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, message, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  message: {type: string, enum: [success]}
                  data: {type: string, enum: [ok]}
        4XX: {$ref: '#/components/responses/ApprovalError'}
        '503': {$ref: '#/components/responses/ApprovalError'}

  /api/v1/api-key/list:
    post:
      tags: [Approval API]
      summary: List applications, newest first
      description: 'Roles: admin.'
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [start, end]
              properties:
                start: {type: integer, format: int64}
                end: {type: integer, format: int64}
                page: {type: integer, format: int64}
                limit: {type: integer, format: int64}
                status: {type: integer, enum: [-99, -1, 0, 1]}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [code, message, data]
                additionalProperties: false
                properties:
                  code: {type: integer, enum: [0]}
                  message: {type: string, enum: [success]}
                  data:
                    type: array
                    items:
                      type: object
                      required: [apiKey, status, name, email, permission, createdAt]
                      additionalProperties: false
                      properties:
                        apiKey: {type: string}
                        status: {$ref: '#/components/schemas/ApprovalStatus'}
                        name: {type: string}
                        email: {type: string}
                        permission: {type: integer, format: int64}
                        createdAt: {type: string, format: date-time}
          headers: {X-Total-Count: {required: true, schema: {type: integer, format: int64}}}
        4XX: {$ref: '#/components/responses/ApprovalError'}
        '503': {$ref: '#/components/responses/ApprovalError'}

  /user/register:
    post:
      tags: [User keys API]
      summary: Register; the reply is the account's id
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [userPassword, checkPassword]
              properties:
                userAccount: {type: string}
                userEmail: {type: string}
                userPassword: {type: string}
                checkPassword: {type: string}
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {type: string}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/user/register: {$ref: '#/paths/~1user~1register'}

  /user/login:
    post:
      tags: [User keys API]
      summary: Sign in, and get the cookie
      security: []
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [userPassword]
              properties:
                userAccount: {type: string}
                userEmail: {type: string}
                userPassword: {type: string}
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {$ref: '#/components/schemas/User'}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/user/login: {$ref: '#/paths/~1user~1login'}

  /user/logout:
    post:
      tags: [User keys API]
      summary: Sign out
      security: [{session: []}]
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {type: boolean}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/user/logout: {$ref: '#/paths/~1user~1logout'}

  /user/get/login:
    get:
      tags: [User keys API]
      summary: Get the signed-in user
      security: [{session: []}]
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {$ref: '#/components/schemas/User'}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/user/get/login: {$ref: '#/paths/~1user~1get~1login'}

  /user/get/keys:
    get:
      tags: [User keys API]
      summary: Get the pair, with its secret masked
      security: [{session: []}]
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {$ref: '#/components/schemas/UserPair'}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/user/get/keys: {$ref: '#/paths/~1user~1get~1keys'}

  /user/generate/keys:
    post:
      tags: [User keys API]
      summary: Replace the pair
      security: [{session: []}]
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {$ref: '#/components/schemas/UserPair'}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/user/generate/keys: {$ref: '#/paths/~1user~1generate~1keys'}

  /user/regenerate/keys:
    post:
      tags: [User keys API]
      summary: Replace the pair
      security: [{session: []}]
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {$ref: '#/components/schemas/UserPair'}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/user/regenerate/keys: {$ref: '#/paths/~1user~1regenerate~1keys'}

  /interfaceInfo/invoke:
    post:
      tags: [User keys API]
      summary: Call an endpoint's upstream
      security:
        - {session: []}
        - {invokeSignature: []}
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [id]
              properties:
                id: {oneOf: [{type: string}, {type: integer, format: int64}]}
                userRequestParams: {type: string}
      responses:
        '200':
          description: Errors are 200 too.
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [code, data, message]
                    additionalProperties: false
                    properties:
                      code: {type: integer, enum: [0]}
                      data: {nullable: true, description: The upstream's reply.}
                      message: {type: string, enum: [ok]}
                  - {$ref: '#/components/schemas/UserKeysError'}

  /api/interfaceInfo/invoke: {$ref: '#/paths/~1interfaceInfo~1invoke'}

  /api:
    post:
      tags: [Orders API]
      summary: Place an order, or ask for statuses or the balance
      security: []
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [key, action]
              properties:
                key: {type: string}
                action: {type: string, enum: [add, status, balance]}
                link: {type: string}
                quantity: {type: integer, format: int64}
                order: {type: string}
                orders: {type: string, description: 'Numbers, with commas between them.'}
                service: {type: string}
          multipart/form-data:
            schema:
              type: object
              required: [key, action]
              properties:
                key: {type: string}
                action: {type: string, enum: [add, status, balance]}
                link: {type: string}
                quantity: {type: integer, format: int64}
                order: {type: string}
                orders: {type: string, description: 'Numbers, with commas between them.'}
                service: {type: string}
      responses:
        '200':
          description: 'By action: add, status of one, status of many, balance.'
          content:
            application/json:
              schema:
                oneOf:
                  - type: object
                    required: [order]
                    additionalProperties: false
                    properties: {order: {type: string}}
                  - {$ref: '#/components/schemas/OrderProgress'}
                  - type: object
                    additionalProperties: {oneOf: [{$ref: '#/components/schemas/OrderProgress'}, {$ref: '#/components/schemas/OrdersError'}]}
                  - type: object
                    required: [balance, currency]
                    additionalProperties: false
                    properties:
                      balance: {type: string}
                      currency: {type: string, enum: [credits]}
        4XX: {$ref: '#/components/responses/OrdersError'}
        '500': {$ref: '#/components/responses/OrdersError'}

  /api/v2: {$ref: '#/paths/~1api'}

  /admin:
    get:
      tags: [Orders API]
      summary: Get the top-up form
      security: []
      responses:
        '200':
          description: A page.
          content: {text/html: {schema: {type: string}}}

  /admin/api_keys/add:
    post:
      tags: [Orders API]
      summary: Open or top up a merchant
      security: []
      parameters: [{$ref: '#/components/parameters/IdempotencyKey'}]
      requestBody:
        content:
          application/x-www-form-urlencoded:
            schema:
              type: object
              required: [password, api_key, credit_delta]
              properties:
                password: {type: string}
                api_key: {type: string}
                merchant_name: {type: string}
                credit_delta: {type: integer, format: int64}
                form_id: {type: string, description: 'From the page. Stands in for Idempotency-Key.'}
          multipart/form-data:
            schema:
              type: object
              required: [password, api_key, credit_delta]
              properties:
                password: {type: string}
                api_key: {type: string}
                merchant_name: {type: string}
                credit_delta: {type: integer, format: int64}
                form_id: {type: string, description: 'From the page. Stands in for Idempotency-Key.'}
      responses:
        '200':
          description: ok
          content: {text/html: {schema: {type: string}}}
        4XX: {$ref: '#/components/responses/FormError'}
        '500': {$ref: '#/components/responses/FormError'}

  /api/upgrade/v2/distributor/info:
    get:
      tags: [Distributor API]
      summary: Get the distributor
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data:
                    type: object
                    required: [access_key, name, level, max_sub_keys, sub_key_count, max_total_quota]
                    additionalProperties: false
                    properties:
                      access_key: {type: string}
                      name: {type: string}
                      level: {type: string}
                      max_sub_keys: {type: integer, format: int64}
                      sub_key_count: {type: integer, format: int64}
                      max_total_quota: {type: integer, format: int64}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/quota:
    get:
      tags: [Distributor API]
      summary: Reconcile this month's quota
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data:
                    type: object
                    required: [max_total_quota, allocated_quota, available_quota, used_quota, remaining_quota]
                    additionalProperties: false
                    properties:
                      max_total_quota: {type: integer, format: int64}
                      allocated_quota: {type: integer, format: int64}
                      available_quota: {type: integer, format: int64}
                      used_quota: {type: integer, format: int64}
                      remaining_quota: {type: integer, format: int64}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/levels:
    get:
      tags: [Distributor API]
      summary: List the names of levels
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data: {type: array, items: {type: string}}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/levels/{level}:
    parameters: [{name: level, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Distributor API]
      summary: Get a level
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data: {$ref: '#/components/schemas/Level'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}
    put:
      tags: [Distributor API]
      summary: Create or replace a level
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      requestBody: {content: {application/json: {schema: {$ref: '#/components/schemas/Level'}}}}
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}
    delete:
      tags: [Distributor API]
      summary: Delete a level
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys:
    get:
      tags: [Distributor API]
      summary: List sub keys, newest first
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      parameters:
        - {name: page, in: query, schema: {type: integer, format: int64}}
        - {name: page_size, in: query, schema: {type: integer, format: int64}}
        - {name: status, in: query, schema: {type: integer, enum: [0, 1]}}
        - {name: keyword, in: query, schema: {type: string}}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data:
                    type: object
                    required: [list, total, page, page_size]
                    additionalProperties: false
                    properties:
                      list:
                        type: array
                        items:
                          type: object
                          required: [access_key, name, status, monthly_quota, rate_limit, max_time_range, expires_at]
                          additionalProperties: false
                          properties:
                            access_key: {type: string}
                            name: {type: string}
                            status: {type: integer, enum: [0, 1]}
                            monthly_quota: {type: integer, format: int64}
                            rate_limit: {type: integer, format: int64}
                            max_time_range: {type: integer, format: int64}
                            expires_at: {type: integer, format: int64, nullable: true, description: Unix seconds.}
                      total: {type: integer, format: int64}
                      page: {type: integer, format: int64}
                      page_size: {type: integer, format: int64}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}
    post:
      tags: [Distributor API]
      summary: Create a sub key
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                name: {type: string}
                level: {type: string}
                monthly_quota: {type: integer, format: int64}
                rate_limit: {type: integer, format: int64}
                max_time_range: {type: integer, format: int64}
                expires_in: {type: integer, format: int64}
                metadata: {type: string}
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data:
                    type: object
                    required: [access_key, secret_key, name, level, created_at, expires_at]
                    additionalProperties: false
                    properties:
                      access_key: {type: string}
                      secret_key: {type: string}
                      name: {type: string}
                      level: {type: string}
                      created_at: {type: string, format: date-time}
                      expires_at: {type: string, format: date-time, nullable: true}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/stats:
    get:
      tags: [Distributor API]
      summary: Count sub keys
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data:
                    type: object
                    required: [total_sub_keys, active_sub_keys, disabled_sub_keys, total_quota, used_quota, remaining_quota]
                    additionalProperties: false
                    properties:
                      total_sub_keys: {type: integer, format: int64}
                      active_sub_keys: {type: integer, format: int64}
                      disabled_sub_keys: {type: integer, format: int64}
                      total_quota: {type: integer, format: int64}
                      used_quota: {type: integer, format: int64}
                      remaining_quota: {type: integer, format: int64}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/export:
    get:
      tags: [Distributor API]
      summary: Export every sub key
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      parameters:
        - {name: status, in: query, schema: {type: integer, enum: [0, 1]}}
        - {name: keyword, in: query, schema: {type: string}}
      responses:
        '200':
          description: An attachment.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  required: [access_key, name, status, monthly_quota, used_quota, created_at]
                  additionalProperties: false
                  properties:
                    access_key: {type: string}
                    name: {type: string}
                    status: {type: integer, enum: [0, 1]}
                    monthly_quota: {type: integer, format: int64}
                    used_quota: {type: integer, format: int64}
                    created_at: {type: string, format: date}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/batch-enable:
    post:
      tags: [Distributor API]
      summary: Enable sub keys, all or none
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [access_keys]
              properties: {access_keys: {type: array, items: {type: string}}}
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/batch-disable:
    post:
      tags: [Distributor API]
      summary: Disable sub keys, all or none
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              required: [access_keys]
              properties: {access_keys: {type: array, items: {type: string}}}
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/{access_key}:
    parameters: [{name: access_key, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Distributor API]
      summary: Get a sub key
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data:
                    type: object
                    required: [access_key, name, status, monthly_quota, rate_limit, max_time_range, expires_at, metadata]
                    additionalProperties: false
                    properties:
                      access_key: {type: string}
                      name: {type: string}
                      status: {type: integer, enum: [0, 1]}
                      monthly_quota: {type: integer, format: int64}
                      rate_limit: {type: integer, format: int64}
                      max_time_range: {type: integer, format: int64}
                      expires_at: {type: string, format: date-time, nullable: true}
                      metadata: {type: string}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}
    put:
      tags: [Distributor API]
      summary: Change a sub key
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                name: {type: string}
                status: {type: integer, enum: [0, 1]}
                level: {type: string}
                monthly_quota: {type: integer, format: int64}
                rate_limit: {type: integer, format: int64}
                max_time_range: {type: integer, format: int64}
                expires_in: {type: integer, format: int64}
                metadata: {type: string}
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}
    delete:
      tags: [Distributor API]
      summary: Delete a sub key
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/{access_key}/enable:
    parameters: [{name: access_key, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Distributor API]
      summary: Enable a sub key
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/{access_key}/disable:
    parameters: [{name: access_key, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Distributor API]
      summary: Disable a sub key
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200': {$ref: '#/components/responses/DistributorDone'}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /api/upgrade/v2/distributor/sub-keys/{access_key}/reset-secret:
    parameters: [{name: access_key, in: path, required: true, schema: {type: string}}]
    post:
      tags: [Distributor API]
      summary: Replace a sub key's secret
      security: [{accessKeyId: [], nonce: [], timestamp: [], signature: []}]
      responses:
        '200':
          description: OK.
          content:
            application/json:
              schema:
                type: object
                required: [success, data]
                additionalProperties: false
                properties:
                  success: {type: boolean, enum: [true]}
                  data:
                    type: object
                    required: [access_key, secret_key]
                    additionalProperties: false
                    properties:
                      access_key: {type: string}
                      secret_key: {type: string}
        4XX: {$ref: '#/components/responses/DistributorError'}
        '500': {$ref: '#/components/responses/DistributorError'}

  /healthz:
    get:
      tags: [Service]
      summary: Say that the process is up
      security: []
      responses:
        '200':
          description: ok
          content: {text/plain: {schema: {type: string}}}

  /readyz:
    get:
      tags: [Service]
      summary: Say whether the stores and the projectors work
      security: []
      responses:
        '200':
          description: ok
          content: {text/plain: {schema: {type: string}}}
        '503': {$ref: '#/components/responses/Problem'}

  /metrics:
    get:
      tags: [Service]
      summary: Get metrics in Prometheus's format
      security: []
      responses:
        '200':
          description: Metrics.
          content: {text/plain: {schema: {type: string}}}

  /openapi.yaml:
    get:
      tags: [Service]
      summary: Get this description
      security: []
      responses:
        '200':
          description: This document.
          content: {application/yaml: {schema: {type: string}}}
        '503': {$ref: '#/components/responses/Problem'}

  /:
    get:
      tags: [Service]
      summary: Go to the console
      security: []
      responses:
        '302':
          description: A redirect.
        '503': {$ref: '#/components/responses/Problem'}

  /console:
    get:
      tags: [Service]
      summary: Get the console
      security: []
      responses:
        '200':
          description: A page.
          content: {text/html: {schema: {type: string}}}
        '503': {$ref: '#/components/responses/Problem'}

  /console/{path}:
    parameters: [{name: path, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Service]
      summary: Get one of the console's files
      security: []
      responses:
        '200':
          description: The file.
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

  /portal:
    get:
      tags: [Service]
      summary: Get the customers' portal
      security: []
      responses:
        '200':
          description: A page.
          content: {text/html: {schema: {type: string}}}
        '503': {$ref: '#/components/responses/Problem'}

  /portal/{path}:
    parameters: [{name: path, in: path, required: true, schema: {type: string}}]
    get:
      tags: [Service]
      summary: Get one of the portal's files
      security: []
      responses:
        '200':
          description: The file.
        4XX: {$ref: '#/components/responses/Problem'}
        '503': {$ref: '#/components/responses/Problem'}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: An operator's token.}
    ownKey: {type: http, scheme: bearer, description: A customer's own key.}
    gateway: {type: apiKey, in: header, name: Keyledger-Token}
    session: {type: apiKey, in: cookie, name: SESSION}
    accessKeyId: {type: apiKey, in: query, name: AccessKeyId}
    nonce: {type: apiKey, in: query, name: SignatureNonce}
    timestamp: {type: apiKey, in: query, name: Timestamp}
    signature: {type: apiKey, in: query, name: Signature, description: 'Good once, within 30 seconds.'}
    invokeSignature: {type: apiKey, in: header, name: sign, description: 'Sent with the headers accessKey, nonce, timestamp and body.'}
  parameters:
    After: {name: after, in: query, schema: {type: string}, description: The next of the page before.}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 1000, default: 100}}
    IdempotencyKey: {name: Idempotency-Key, in: header, schema: {type: string}, description: A repeat gives the first outcome; other input under the same key is 409.}
  responses:
    Problem:
      description: Refused or, with 503, of unknown outcome.
      content: {application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}}
    CallRefused:
      description: Refused. A caller who signed gets the distributor API's error body.
      headers:
        Keyledger-Code: {schema: {type: string}}
        Keyledger-Status: {schema: {type: string}}
        Keyledger-Body: {schema: {type: string}}
        RateLimit-Limit: {schema: {type: integer}}
        RateLimit-Remaining: {schema: {type: integer}}
        RateLimit-Reset: {schema: {type: integer}}
        Keyledger-Remaining-Quota: {schema: {type: integer}}
        Keyledger-Remaining-Credit: {schema: {type: integer}}
        Keyledger-Remaining-Cost: {schema: {type: string}}
        Retry-After: {schema: {type: string}}
      content:
        application/problem+json: {schema: {$ref: '#/components/schemas/Problem'}}
        application/json: {schema: {$ref: '#/components/schemas/DistributorError'}}
    CallAdmitted:
      description: Admitted.
      headers:
        Keyledger-Code: {required: true, schema: {type: string}}
        Keyledger-Key-Id: {required: true, schema: {type: string}}
        Keyledger-Account-Id: {required: true, schema: {type: string}}
        RateLimit-Limit: {schema: {type: integer}}
        RateLimit-Remaining: {schema: {type: integer}}
        RateLimit-Reset: {schema: {type: integer}}
        Keyledger-Remaining-Quota: {schema: {type: integer}}
        Keyledger-Remaining-Credit: {schema: {type: integer}}
        Keyledger-Remaining-Cost: {schema: {type: string}}
    PartnerError:
      description: Refused, or failed.
      content:
        application/json:
          schema:
            type: object
            required: [code, msg, data]
            additionalProperties: false
            properties:
              code: {type: integer, enum: [401, 1001, 1002, 1003]}
              msg: {type: string}
              data: {nullable: true, enum: [null]}
    ApprovalError:
      description: Refused, or failed. The code is the status.
      content:
        application/json:
          schema:
            type: object
            required: [code, message, data]
            additionalProperties: false
            properties:
              code: {type: integer, format: int64}
              message: {type: string}
              data: {nullable: true, enum: [null]}
    OrdersError:
      description: Refused, or failed.
      content: {application/json: {schema: {$ref: '#/components/schemas/OrdersError'}}}
    FormError:
      description: Refused, or failed.
      content: {text/plain: {schema: {type: string}}}
    DistributorError:
      description: Refused, or failed.
      content: {application/json: {schema: {$ref: '#/components/schemas/DistributorError'}}}
    DistributorDone:
      description: Done.
      content:
        application/json:
          schema:
            type: object
            required: [success, msg]
            additionalProperties: false
            properties:
              success: {type: boolean, enum: [true]}
              msg: {type: string, enum: [Operation successful]}
  schemas:
    Price:
      type: object
      required: [model, builtIn, bands]
      additionalProperties: false
      properties:
        model: {type: string}
        pricedAs: {type: string}
        builtIn: {type: boolean}
        own: {type: boolean}
        sameAs: {type: string}
        bands:
          type: array
          items:
            type: object
            required: [serviceTier, above]
            additionalProperties: false
            properties:
              serviceTier: {type: string, description: 'standard, batch, priority, flex, or any other that the list names.'}
              above: {type: integer, format: int64}
              input: {$ref: '#/components/schemas/Money'}
              output: {$ref: '#/components/schemas/Money'}
              cacheWrite: {$ref: '#/components/schemas/Money'}
              cacheWriteHour: {$ref: '#/components/schemas/Money'}
              cacheRead: {$ref: '#/components/schemas/Money'}
              cacheWrite12h: {$ref: '#/components/schemas/Money'}
              reasoning: {$ref: '#/components/schemas/Money'}
              request: {$ref: '#/components/schemas/Money'}
        media:
          type: array
          items:
            type: object
            required: [serviceTier]
            additionalProperties: false
            properties:
              serviceTier: {type: string, description: 'standard, batch, priority, flex, or any other that the list names.'}
              audioInput: {$ref: '#/components/schemas/Money'}
              audioCacheRead: {$ref: '#/components/schemas/Money'}
              audioOutput: {$ref: '#/components/schemas/Money'}
              imageInput: {$ref: '#/components/schemas/Money'}
              imageOutput: {$ref: '#/components/schemas/Money'}
              imageCacheRead: {$ref: '#/components/schemas/Money'}
              videoInput: {$ref: '#/components/schemas/Money'}
              videoOutput: {$ref: '#/components/schemas/Money'}
        search: {$ref: '#/components/schemas/Money'}
        searchLow: {$ref: '#/components/schemas/Money'}
        searchHigh: {$ref: '#/components/schemas/Money'}
        offPeak:
          type: object
          description: Rates that replace the first band's while one of the windows is open.
          required: [windows]
          additionalProperties: false
          properties:
            input: {$ref: '#/components/schemas/Money'}
            output: {$ref: '#/components/schemas/Money'}
            cacheWrite: {$ref: '#/components/schemas/Money'}
            cacheWriteHour: {$ref: '#/components/schemas/Money'}
            cacheRead: {$ref: '#/components/schemas/Money'}
            cacheWrite12h: {$ref: '#/components/schemas/Money'}
            reasoning: {$ref: '#/components/schemas/Money'}
            request: {$ref: '#/components/schemas/Money'}
            offsetMinutes: {type: integer, description: How far ahead of UTC the calendar of weekdays and dates is.}
            windows:
              type: array
              items:
                type: object
                required: [from, to]
                additionalProperties: false
                properties:
                  from: {type: integer, description: A minute of the UTC day.}
                  to: {type: integer, description: 'The first minute after the window. If it equals from, the window lasts all day.'}
                  weekdays: {type: array, items: {type: integer, minimum: 1, maximum: 7}, description: Monday is 1.}
                  dates: {type: array, items: {type: string, format: date}, description: 'On these, only the windows that list them open.'}
        ignored: {type: array, items: {type: string}, description: Keys that are not applied and may change a charge.}
        multipliers: {type: object, additionalProperties: {type: string}}
        maxInputTokens: {type: integer, format: int64}
        maxOutputTokens: {type: integer, format: int64}
    Money: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.'}
    MoneyInput: {oneOf: [{type: string}, {type: number}], description: 'US dollars to 12 places, at most 10^12.'}
    Permissions:
      type: array
      items:
        type: object
        required: [resource]
        additionalProperties: false
        properties:
          resource: {type: string}
          actions: {type: array, items: {type: string}}
      description: Absent or empty actions means all of them. An empty list of permissions permits nothing.
    Status: {type: string, enum: [pending, active, disabled, erased]}
    Role: {type: string, enum: [admin, gateway, auditor]}
    AccountKind: {type: string, enum: [standard, distributor, partner, applicant, user, merchant]}
    LastRefusal:
      type: object
      nullable: true
      description: The last proxied call that was refused for lack of money, until there is more to spend or a call is admitted.
      required: [at, model, needed, left]
      additionalProperties: false
      properties:
        at: {type: string, format: date-time}
        model: {type: string}
        needed: {type: string, description: 'US dollars, for its likely input and a short answer.'}
        left: {type: string, description: 'US dollars that could be spent, holds aside.'}
    Code: {type: string, enum: [VALID, NOT_FOUND, BAD_SIGNATURE, STALE_TIMESTAMP, REPLAYED, PENDING, DISABLED, EXPIRED, FORBIDDEN, TIME_RANGE_EXCEEDED, UNPRICED_MODEL,
        QUOTA_EXCEEDED, INSUFFICIENT_CREDIT, INSUFFICIENT_FUNDS, COST_LIMIT_EXCEEDED, RATE_LIMITED]}
    OrderStatus: {type: string, enum: [Pending, In progress, Completed, Partial, Canceled]}
    Problem:
      type: object
      required: [status, title, code, detail]
      additionalProperties: false
      properties:
        status: {type: integer, format: int64}
        title: {type: string}
        code: {type: string}
        detail: {type: string}
    Account:
      type: object
      required: [id, name, kind, status, credit, totalCredit, funds, prepaid, priceMultiplier, email, externalId, monthlyQuota, costLimit, costPeriod, alertAt, permissions, usedQuota, cost, heldCost, keyCount, maxKeys, createdAt]
      additionalProperties: false
      properties:
        id: {type: string}
        name: {type: string}
        kind: {$ref: '#/components/schemas/AccountKind'}
        status: {$ref: '#/components/schemas/Status'}
        credit: {type: integer, format: int64}
        totalCredit: {type: integer, format: int64}
        funds: {type: string, pattern: '^-?\d+(\.\d{0,11}[1-9])?$', description: 'Prepaid US dollars, or null if it has never had any.', nullable: true}
        prepaid: {type: boolean}
        priceMultiplier: {type: string}
        email: {type: string, nullable: true}
        externalId: {type: string, nullable: true}
        monthlyQuota: {type: integer, format: int64, nullable: true}
        costLimit: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
        costPeriod: {type: string, enum: [total, month, day]}
        alertAt: {$ref: '#/components/schemas/AlertAt'}
        permissions:
          type: array
          items:
            type: object
            required: [resource]
            additionalProperties: false
            properties:
              resource: {type: string}
              actions: {type: array, items: {type: string}}
          description: Absent or empty actions means all of them. An empty list of permissions permits nothing.
          nullable: true
        usedQuota: {type: integer, format: int64}
        cost: {$ref: '#/components/schemas/Money'}
        heldCost: {$ref: '#/components/schemas/Money'}
        keyCount: {type: integer, format: int64}
        maxKeys: {type: integer, format: int64, nullable: true}
        level: {type: string}
        oversell: {type: boolean}
        createdAt: {type: string, format: date-time}
        accessKey: {type: string, description: 'A new distributor''s, shown once.'}
        secretKey: {type: string, description: 'A new distributor''s, shown once.'}
    Key:
      type: object
      required: [id, accountId, name, kind, status, hint, monthlyQuota, costLimit, costPeriod, alertAt, permissions, usedQuota, cost, heldCost, ratePerMinute, maxTimeRange,
        expiresAt, createdAt]
      additionalProperties: false
      properties:
        id: {type: string}
        accountId: {type: string}
        name: {type: string}
        kind: {type: string, enum: [bearer, pair, master, sub]}
        status: {$ref: '#/components/schemas/Status'}
        hint: {type: string}
        accessKey: {type: string}
        metadata: {type: string}
        level: {type: string}
        labels:
          type: object
          required: [tag, boundTo]
          additionalProperties: false
          properties:
            tag: {type: string}
            boundTo: {type: string}
        monthlyQuota: {type: integer, format: int64, nullable: true}
        costLimit: {type: string, pattern: '^\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact.', nullable: true}
        costPeriod: {type: string, enum: [total, month, day]}
        alertAt: {$ref: '#/components/schemas/AlertAt'}
        permissions:
          type: array
          items:
            type: object
            required: [resource]
            additionalProperties: false
            properties:
              resource: {type: string}
              actions: {type: array, items: {type: string}}
          description: Absent or empty actions means all of them. An empty list of permissions permits nothing.
          nullable: true
        usedQuota: {type: integer, format: int64}
        cost: {$ref: '#/components/schemas/Money'}
        heldCost: {$ref: '#/components/schemas/Money'}
        ratePerMinute: {type: integer, format: int64, nullable: true}
        maxTimeRange: {type: integer, format: int64, nullable: true, description: Seconds.}
        expiresAt: {type: string, format: date-time, nullable: true}
        createdAt: {type: string, format: date-time}
        key: {type: string, description: 'A new bearer key, shown once.'}
        secretKey: {type: string, description: 'A pair''s new secret, shown once.'}
    AlertAt:
      type: array
      nullable: true
      maxItems: 10
      items: {type: integer, minimum: 1, maximum: 100}
      description: The percentages of each limit that are told when they are reached. Null sets the default, which is 80 and 100.
    Webhook:
      type: object
      required: [id, url, types, enabled, waiting, givenUp, lastError, lastErrorAt, createdAt]
      additionalProperties: false
      properties:
        id: {type: string}
        url: {type: string, nullable: true, description: Shown to admins only.}
        types: {type: array, items: {$ref: '#/components/schemas/MessageType'}, description: Empty for all.}
        enabled: {type: boolean}
        waiting: {type: integer, format: int64}
        givenUp: {type: integer, format: int64}
        lastError: {type: string, nullable: true, description: Null once a message has been accepted.}
        lastErrorAt: {type: string, format: date-time, nullable: true}
        createdAt: {type: string, format: date-time}
        secret: {type: string, description: 'A new secret, shown once.'}
    MessageType:
      type: string
      enum: [limit.threshold, application.received, key.disabled, key.enabled, key.rotated, key.deleted, order.placed, order.closed, usage.unpriced, prices.attention]
    Message:
      description: What a webhook is sent. The timestamp is the event's, and the text is one sentence for a chat tool.
      oneOf:
        - {$ref: '#/components/schemas/ThresholdMessage'}
        - {$ref: '#/components/schemas/KeyMessage'}
        - {$ref: '#/components/schemas/OrderMessage'}
        - {$ref: '#/components/schemas/UnpricedMessage'}
        - {$ref: '#/components/schemas/PricesMessage'}
        - {$ref: '#/components/schemas/TestMessage'}
    ThresholdMessage:
      type: object
      required: [type, timestamp, text, data]
      additionalProperties: false
      properties:
        type: {type: string, enum: [limit.threshold]}
        timestamp: {type: string, format: date-time}
        text: {type: string}
        data:
          type: object
          required: [accountId, keyId, meter, percent, used, limit, period]
          additionalProperties: false
          properties:
            accountId: {type: string}
            keyId: {type: string, nullable: true, description: Null for a limit of the account's.}
            meter: {type: string, enum: [quota, cost, funds, credit]}
            percent: {type: integer}
            used: {oneOf: [{type: string}, {type: integer, format: int64}], description: 'Dollars as a string, or a count as a number.'}
            limit: {oneOf: [{type: string}, {type: integer, format: int64}], description: 'Dollars as a string, or a count as a number.'}
            period: {type: string, nullable: true, description: 'A month, a day or total; null for funds and credit.'}
    KeyMessage:
      type: object
      required: [type, timestamp, text, data]
      additionalProperties: false
      properties:
        type: {type: string, enum: [application.received, key.disabled, key.enabled, key.rotated, key.deleted]}
        timestamp: {type: string, format: date-time}
        text: {type: string}
        data:
          type: object
          required: [accountId, keyId]
          additionalProperties: false
          properties:
            accountId: {type: string}
            keyId: {type: string}
    OrderMessage:
      type: object
      required: [type, timestamp, text, data]
      additionalProperties: false
      properties:
        type: {type: string, enum: [order.placed, order.closed]}
        timestamp: {type: string, format: date-time}
        text: {type: string}
        data:
          type: object
          required: [accountId, orderId, quantity, delivered, status]
          additionalProperties: false
          properties:
            accountId: {type: string}
            orderId: {type: string}
            quantity: {type: integer, format: int64}
            delivered: {type: integer, format: int64}
            status: {type: string, enum: [Pending, Completed, Partial, Canceled]}
    UnpricedMessage:
      type: object
      required: [type, timestamp, text, data]
      additionalProperties: false
      properties:
        type: {type: string, enum: [usage.unpriced]}
        timestamp: {type: string, format: date-time}
        text: {type: string}
        data:
          type: object
          required: [accountId, model]
          additionalProperties: false
          properties:
            accountId: {type: string}
            model: {type: string, description: A customer's own text.}
    PricesMessage:
      type: object
      required: [type, timestamp, text, data]
      additionalProperties: false
      properties:
        type: {type: string, enum: [prices.attention]}
        timestamp: {type: string, format: date-time}
        text: {type: string}
        data:
          type: object
          required: [reason, count, models]
          additionalProperties: false
          properties:
            reason: {type: string, enum: [stale, fetchFailed, pending]}
            count: {type: integer, description: How many models have begun to wait.}
            models: {type: array, maxItems: 100, items: {type: string}, description: The first of them.}
    TestMessage:
      type: object
      required: [type, timestamp, text, data]
      additionalProperties: false
      properties:
        type: {type: string, enum: [webhook.test]}
        timestamp: {type: string, format: date-time}
        text: {type: string}
        data:
          type: object
          required: [webhookId]
          additionalProperties: false
          properties:
            webhookId: {type: string}
    KeyInput:
      type: object
      additionalProperties: false
      properties:
        name: {type: string}
        metadata: {type: string}
        monthlyQuota: {type: integer, format: int64, nullable: true}
        costLimit: {oneOf: [{type: string}, {type: number}], description: 'US dollars to 12 places, at most 10^12.', nullable: true}
        costPeriod: {type: string, enum: [total, month, day]}
        alertAt: {$ref: '#/components/schemas/AlertAt'}
        permissions:
          type: array
          items:
            type: object
            required: [resource]
            additionalProperties: false
            properties:
              resource: {type: string}
              actions: {type: array, items: {type: string}}
          description: Absent or empty actions means all of them. An empty list of permissions permits nothing.
          nullable: true
        ratePerMinute: {type: integer, format: int64, nullable: true}
        maxTimeRange: {type: integer, format: int64, nullable: true, description: Seconds.}
        expiresAt: {type: string, format: date-time, nullable: true}
        level: {type: string}
    Token:
      type: object
      required: [id, name, role, actor, createdAt]
      additionalProperties: false
      properties:
        id: {type: string}
        name: {type: string}
        role: {$ref: '#/components/schemas/Role'}
        actor: {type: string}
        createdAt: {type: string, format: date-time}
        token: {type: string, description: Shown once.}
    ProxyUpstream:
      type: object
      required: [id, api, url, hint, resource, pricePrefix, maxHold, timeoutSeconds, allowStoredObjects, allowHostedTools, omitStreamOptions]
      additionalProperties: false
      properties:
        id: {type: string}
        api: {type: string, enum: [openai, anthropic, gemini]}
        url: {type: string}
        hint: {type: string}
        resource: {type: string}
        pricePrefix: {type: string, nullable: true}
        maxHold: {type: string, nullable: true}
        timeoutSeconds: {type: integer, format: int64}
        allowStoredObjects: {type: boolean}
        allowHostedTools: {type: boolean}
        omitStreamOptions: {type: boolean}
    Endpoint:
      type: object
      required: [id, path, resource, action, credits, upstream, startParam, endParam]
      additionalProperties: false
      properties:
        id: {type: string}
        path: {type: string, nullable: true}
        resource: {type: string, nullable: true}
        action: {type: string, nullable: true}
        credits: {type: integer, format: int64}
        startParam: {type: string, nullable: true}
        endParam: {type: string, nullable: true}
        upstream:
          type: object
          required: [url]
          additionalProperties: false
          properties:
            method: {type: string, enum: [GET, POST, PUT, PATCH, DELETE]}
            url: {type: string}
          nullable: true
    Order:
      type: object
      required: [id, accountId, link, itemId, quantity, delivered, startCount, status, createdAt]
      additionalProperties: false
      properties:
        id: {type: string}
        accountId: {type: string}
        link: {type: string}
        itemId: {type: string}
        quantity: {type: integer, format: int64}
        delivered: {type: integer, format: int64}
        startCount: {type: integer, format: int64}
        status: {$ref: '#/components/schemas/OrderStatus'}
        createdAt: {type: string, format: date-time}
    Statement:
      type: object
      required: [accountId, name, externalId, month, final, admittedRequests, cost, listCost, unpricedRequests, lines, keys, credit, funds, proof]
      additionalProperties: false
      properties:
        accountId: {type: string}
        name: {type: string}
        externalId: {type: string, nullable: true}
        month: {type: string}
        final: {type: boolean, description: The figures will never change.}
        admittedRequests: {type: integer, format: int64}
        cost: {$ref: '#/components/schemas/SignedMoney'}
        listCost: {$ref: '#/components/schemas/SignedMoney'}
        unpricedRequests: {type: integer, format: int64}
        lines:
          type: array
          items:
            type: object
            required: [keyId, keyName, model, usageMonth, requests, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, cost, listCost, unpricedRequests]
            additionalProperties: false
            properties:
              keyId: {type: string}
              keyName: {type: string}
              model: {type: string}
              usageMonth: {type: string}
              requests: {type: integer, format: int64}
              inputTokens: {type: integer, format: int64}
              outputTokens: {type: integer, format: int64}
              cacheCreateTokens: {type: integer, format: int64}
              cacheReadTokens: {type: integer, format: int64}
              cost: {$ref: '#/components/schemas/SignedMoney'}
              listCost: {$ref: '#/components/schemas/SignedMoney'}
              unpricedRequests: {type: integer, format: int64}
        keys:
          type: array
          items:
            type: object
            required: [keyId, keyName, admittedRequests, credits]
            additionalProperties: false
            properties:
              keyId: {type: string}
              keyName: {type: string}
              admittedRequests: {type: integer, format: int64}
              credits: {type: integer, format: int64}
        credit:
          type: object
          required: [opening, granted, spent, refunded, closing]
          additionalProperties: false
          properties:
            opening: {type: integer, format: int64}
            granted: {type: integer, format: int64}
            spent: {type: integer, format: int64}
            refunded: {type: integer, format: int64}
            closing: {type: integer, format: int64}
        funds:
          type: object
          nullable: true
          required: [opening, added, charged, closing]
          additionalProperties: false
          properties:
            opening: {$ref: '#/components/schemas/SignedMoney'}
            added: {$ref: '#/components/schemas/SignedMoney'}
            charged: {$ref: '#/components/schemas/SignedMoney'}
            closing: {$ref: '#/components/schemas/SignedMoney'}
        proof:
          type: object
          required: [stream, length, hash]
          additionalProperties: false
          properties:
            stream: {type: string}
            length: {type: integer, format: int64}
            hash: {type: string}
    StatementSummary:
      type: object
      required: [accountId, name, externalId, month, final, admittedRequests, cost, listCost, unpricedRequests, closingCredit, closingFunds]
      additionalProperties: false
      properties:
        accountId: {type: string}
        name: {type: string}
        externalId: {type: string, nullable: true}
        month: {type: string}
        final: {type: boolean, description: The figures will never change.}
        admittedRequests: {type: integer, format: int64}
        cost: {$ref: '#/components/schemas/SignedMoney'}
        listCost: {$ref: '#/components/schemas/SignedMoney'}
        unpricedRequests: {type: integer, format: int64}
        closingCredit: {type: integer, format: int64}
        closingFunds: {type: string, pattern: '^-?\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact. It can be negative.', nullable: true}
    SignedMoney: {type: string, pattern: '^-?\d+(\.\d{0,11}[1-9])?$', description: 'US dollars, exact. It can be negative.'}
    PriceStatus:
      type: object
      required: [asOf, source, stale, fetchedFrom, lastError, pendingModels, refusedModels, mostRefused]
      additionalProperties: false
      properties:
        asOf: {type: string, format: date-time, description: When a list was last imported or fetched.}
        source: {type: string, description: 'built-in, import, or the scheme and host that it was fetched from.'}
        stale: {type: boolean, description: Whether asOf is over 60 days ago.}
        fetchedFrom: {type: string, nullable: true, description: The scheme and host of the last fetch. Null while fetching is off.}
        lastError: {type: string, nullable: true, description: 'Why the last fetch failed, if it did.'}
        pendingModels: {type: integer}
        refusedModels: {type: integer}
        mostRefused: {type: array, maxItems: 10, items: {$ref: '#/components/schemas/RefusedModel'}}
    PendingPrice:
      type: object
      required: [model, changes]
      additionalProperties: false
      properties:
        model: {type: string}
        changes:
          type: array
          description: The first five rates that would move too far.
          items:
            type: object
            required: [rate, serviceTier, from, to]
            additionalProperties: false
            properties:
              rate: {type: string, example: input}
              serviceTier: {type: string}
              above: {type: integer, format: int64}
              from: {$ref: '#/components/schemas/Money'}
              to: {$ref: '#/components/schemas/Money'}
    RefusedModel:
      type: object
      required: [model, calls]
      additionalProperties: false
      properties:
        model: {type: string, description: A customer's own text.}
        modes:
          type: array
          items: {type: string}
          description: What its price has no rate for, such as `web search`. Absent if it has no price.
        calls: {type: integer, format: int64}
    UnpricedModel:
      type: object
      required: [model, records]
      additionalProperties: false
      properties:
        model: {type: string}
        records: {type: integer, format: int64}
    DistributorError:
      type: object
      required: [success, error, msg]
      additionalProperties: false
      properties:
        success: {type: boolean, enum: [false]}
        error: {type: string}
        msg: {type: string}
    PartnerModelStats:
      type: object
      required: [model, requests, inputTokens, outputTokens, cacheCreateTokens, cacheReadTokens, totalTokens, cost]
      additionalProperties: false
      properties:
        model: {type: string}
        requests: {type: integer, format: int64}
        inputTokens: {type: integer, format: int64}
        outputTokens: {type: integer, format: int64}
        cacheCreateTokens: {type: integer, format: int64}
        cacheReadTokens: {type: integer, format: int64}
        totalTokens: {type: integer, format: int64}
        cost: {type: number}
    ApprovalStatus: {type: integer, enum: [-1, 0, 1], description: 'Closed, applied for, in use.'}
    UserKeysError:
      type: object
      required: [code, data, message]
      additionalProperties: false
      properties:
        code: {type: integer, enum: [40000, 40100, 40101, 40400, 50000, 50001]}
        data: {nullable: true, enum: [null]}
        message: {type: string}
    User:
      type: object
      required: [id, userName, userRole, createTime]
      additionalProperties: false
      properties:
        id: {type: string}
        userName: {type: string}
        userRole: {type: string}
        createTime: {type: string, format: date-time}
    UserPair:
      type: object
      required: [accessKey, secretKey, hasKeys, generateTime, usage]
      additionalProperties: false
      properties:
        accessKey: {type: string, nullable: true}
        secretKey: {type: string, nullable: true}
        hasKeys: {type: boolean}
        generateTime: {type: string, nullable: true}
        usage: {type: string}
    OrdersError:
      type: object
      required: [error]
      additionalProperties: false
      properties: {error: {type: string}}
    OrderProgress:
      type: object
      required: [charge, start_count, status, remains]
      additionalProperties: false
      properties:
        charge: {type: string}
        start_count: {type: string}
        status: {$ref: '#/components/schemas/OrderStatus'}
        remains: {type: string}
    Level:
      type: object
      required: [request_limits, permissions]
      additionalProperties: false
      properties:
        request_limits:
          type: object
          description: 0 is no limit.
          required: [max_time_range, max_request, request_rate_limit]
          additionalProperties: false
          properties:
            max_time_range: {type: integer, format: int64}
            max_request: {type: integer, format: int64}
            request_rate_limit: {type: integer, format: int64}
        permissions:
          type: array
          items:
            type: object
            required: [resource_type, actions]
            additionalProperties: false
            properties:
              resource_type: {type: string}
              actions: {type: array, items: {type: string}}
          nullable: true
