// Prints signed request bodies, one a line, as a Node client makes them.
const { createHash, randomUUID } = require('node:crypto')

const spell = (value) => (value !== null && typeof value === 'object' ? JSON.stringify(value) : String(value))

for (const extra of [
  { totalCostLimit: 100.0 },
  { totalCostLimit: 0.1 + 0.2 },
  { totalCostLimit: 100 / 3 },
  { totalCostLimit: null, yes: true, no: false },
  { numbers: 1e21, small: 1e-7, negative: -2.5, zero: -0, micros: 1.7e15, most: Number.MAX_SAFE_INTEGER },
  { text: 'é 应用 😀 "q" \\ / <&> \t', empty: '' },
  { nested: { z: 'é应😀 / <&> \u2028 \x7f \x1f \n "', a: [1.5, 1e21, null, true, {}, []] } },
  { Z: 1, a: 2, 10: 3, 9: 4, '～': 5, '😀': 6 },
]) {
  const params = { name: `应用 ${randomUUID()}`, ...extra }
  const text = Object.keys(params).sort().map((name) => `${name}=${spell(params[name])}`).join('&')
  const sign = createHash('sha256').update(text + process.env.PARTNER_API_SECRET).digest('hex').toUpperCase()
  console.log(JSON.stringify({ ...params, sign }))
}
