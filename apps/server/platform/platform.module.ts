import { Module, type DynamicModule } from '@nestjs/common';
import { Broker } from './broker/broker.ts';
import { Config } from './config.ts';
import { Database } from './database/database.ts';
import { FrontDoor } from './front-door.ts';
import { HealthController } from './http/health.controller.ts';
import { KeyRing } from './key-ring.ts';
import { Leadership } from './leadership.ts';
import { Log } from './log.ts';
import { Periodic } from './periodic.ts';
import { Queues } from './queue/queues.ts';
import { Rounds } from './queue/rounds.ts';
import { Secrets } from './secrets.ts';

/** What is started before the application, and stopped after it. */
export interface Platform {
  config: Config;
  log: Log;
  db: Database;
  keys: KeyRing;
  secrets: Secrets;
  queues: Queues;
}

@Module({})
export class PlatformModule {
  static of({ config, log, db, keys, secrets, queues }: Platform): DynamicModule {
    const providers = [
      { provide: Config, useValue: config },
      { provide: Log, useValue: log },
      { provide: Database, useValue: db },
      { provide: KeyRing, useValue: keys },
      { provide: Secrets, useValue: secrets },
      { provide: Queues, useValue: queues },
      Broker,
      FrontDoor,
      Leadership,
      Periodic,
      Rounds,
    ];
    return {
      module: PlatformModule,
      global: true,
      controllers: [HealthController],
      providers,
      exports: providers,
    };
  }
}
