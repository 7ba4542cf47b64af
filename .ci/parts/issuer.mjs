// A real OpenID provider, with one client that may do everything. Its tokens have typ at+jwt and are signed with ES256.
// Usage: node issuer.mjs PORT CLIENT_SECRET
import { generateKeyPairSync } from 'node:crypto';
import Provider from 'oidc-provider';

const [port, secret] = process.argv.slice(2);
const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ format: 'jwk' });

new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys: [key] },
  clients: [{
    client_id: 'console',
    client_secret: secret,
    grant_types: ['client_credentials'],
    response_types: [],
    id_token_signed_response_alg: 'ES256',
  }],
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: {
      defaultResource: () => 'urn:emm-onboarding',
      getResourceServerInfo: () => ({
        audience: 'emm-onboarding',
        scope: 'enterprises.read enterprises.write enterprises.token',
        accessTokenFormat: 'jwt',
        jwt: { sign: { alg: 'ES256' } },
      }),
    },
  },
}).listen(Number(port), '127.0.0.1');
