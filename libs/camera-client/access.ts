import type { AddressCheck } from './checked-lookup.ts';

/** SHA-256 fingerprints: of the certificate as `AB:CD:…`, of the SSH host key as `SHA256:…`. */
export interface Pins {
  https?: string;
  ftps?: string;
  sftp?: string;
}

/** How to reach one camera. */
export interface CameraAccess {
  host: string;
  httpPort: number;
  https: boolean;
  /** Admits TLS 1.0, weak ciphers and SSH key exchange on SHA-1, which is all that old firmware has. */
  legacyTls?: boolean;
  delivery: 'ftp' | 'ftps' | 'sftp';
  filePort: number;
  username: string;
  password: string;
  /** A missing pin is learnt at first use. A mismatch fails before any password is sent. */
  pins?: Pins;
  /** Asked before each connection, of the address that the host resolves to. */
  checkAddress?: AddressCheck;
}
