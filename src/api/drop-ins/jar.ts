import { host } from '#host';
import * as jar from '../../sign/drop-ins/jar.js';

export const createJar = jar.createJar.bind(undefined, host);
