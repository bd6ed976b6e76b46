import { httpclient } from '../httpclient.ts';
import { launch } from '../launch.ts';

launch(httpclient);
