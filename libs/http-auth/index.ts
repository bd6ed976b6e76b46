export { asBytes, decodeBase64, encodeBase64, hashOfBytes, quoted, type Hash } from './bytes.ts';
export { chooseChallenge, parseOffers, type Challenge } from './challenge.ts';
export { authorization, digestResponse, HttpLogin } from './login.ts';
