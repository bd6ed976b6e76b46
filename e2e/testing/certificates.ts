import { generateKeyPairSync, sign, X509Certificate, type KeyObject } from 'node:crypto';
import { der } from '../../apps/simulator/servers/camera-keys.ts';

const hex = (text: string) => Buffer.from(text, 'hex');
const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const ECDSA_WITH_SHA256 = hex('300a06082a8648ce3d040302');
const IS_AUTHORITY = hex('300f0603551d130101ff040530030101ff');
const FOR_127_0_0_1 = hex('300f0603551d110408300687047f000001');

function certify(subject: string, publicKey: KeyObject, extension: Buffer, authority: KeyObject) {
  const name = (text: string) =>
    sequence(der(0x31, sequence(hex('0603550403'), der(0x0c, Buffer.from(text)))));
  const signed = sequence(
    hex('a003020102020101'),
    ECDSA_WITH_SHA256,
    name('test authority'),
    sequence(der(0x17, Buffer.from('200101000000Z')), der(0x17, Buffer.from('491231000000Z'))),
    name(subject),
    publicKey.export({ format: 'der', type: 'spki' }),
    der(0xa3, sequence(extension)),
  );
  const signature = der(0x03, hex('00'), sign('sha256', signed, authority));
  return new X509Certificate(sequence(signed, ECDSA_WITH_SHA256, signature)).toString();
}

/** A new authority, and the certificate that it gave 127.0.0.1, as PEM. */
export function newCertificates() {
  const [authority, server] = [0, 1].map(() => generateKeyPairSync('ec', { namedCurve: 'P-256' }));
  return {
    ca: certify('test authority', authority.publicKey, IS_AUTHORITY, authority.privateKey),
    cert: certify('camfleet', server.publicKey, FOR_127_0_0_1, authority.privateKey),
    key: server.privateKey.export({ format: 'pem', type: 'pkcs8' }).toString(),
  };
}
