import { isIP } from 'node:net';
import type { Config } from '../config.ts';
import type { Log } from '../log.ts';
import { readCertificates, TlsFiles } from '../tls-files.ts';

export interface BrokerTls {
  /** Of the embedded broker. */
  files: TlsFiles | undefined;
  /** What the broker is verified against. Undefined leaves it to the system's roots. */
  ca: string | undefined;
}

/** Without a CA file, a chain that ends in a self-signed certificate names its own root. */
export function brokerTls({ settings }: Config): BrokerTls {
  const { mqttTlsCertFile, mqttTlsKeyFile, brokerCaFile, mqttUrl } = settings;
  const files = TlsFiles.of('CAMFLEET_MQTT_TLS', mqttTlsCertFile, mqttTlsKeyFile);
  if (files && mqttUrl !== undefined) {
    throw new Error('CAMFLEET_MQTT_TLS_CERT_FILE is for the embedded broker, but MQTT_URL names another.');
  }
  if (brokerCaFile !== undefined)
    return { files, ca: readCertificates(brokerCaFile, 'CAMFLEET_BROKER_CA_FILE').join('') };
  const last = files?.chain.at(-1);
  return { files, ca: last?.verify(last.publicKey) ? last.toString() : undefined };
}

export function warnOfUncoveredName(files: TlsFiles | undefined, agentUrl: string, log: Log): void {
  const [certificate] = files?.chain ?? [];
  const host = new URL(agentUrl).hostname.replace(/^\[|\]$/g, '');
  if (!certificate || (isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host))) return;
  const cure = "Set CAMFLEET_AGENT_BROKER_URL to one of the certificate's names.";
  log.warn("agents will refuse the broker's certificate", {
    agentUrl,
    names: certificate.subjectAltName,
    cure,
  });
}
