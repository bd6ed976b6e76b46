import { ftpmput } from '../ftpmput.ts';
import { launch } from '../launch.ts';

launch(ftpmput);
