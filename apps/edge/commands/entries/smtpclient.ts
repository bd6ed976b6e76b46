import { launch } from '../launch.ts';
import { smtpclient } from '../smtpclient.ts';

launch(smtpclient);
