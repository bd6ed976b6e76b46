import type { MqttClient } from 'mqtt';
import type { ConnectMqtt } from '../../edge/core/index.ts';

/** An edge camera's way to its broker, which goes when its network does. */
export class BrokerLink {
  up = true;
  private client: MqttClient | undefined;

  /** `mqtt` is loaded only for a fleet that needs it. */
  async connector(): Promise<ConnectMqtt> {
    const { connect } = await import('mqtt');
    return (url, options) => {
      if (!this.up) throw new Error('the network is down');
      return (this.client = connect(url, options));
    };
  }

  setUp(up: boolean): void {
    this.up = up;
    if (!up) this.cut();
  }

  /** With no farewell, so that the broker publishes the last will. */
  cut(): void {
    this.client?.stream.destroy();
    this.client = undefined;
  }
}
