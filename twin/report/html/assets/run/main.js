// Starts a run's page. Each view registers itself with state.js when it is imported.

import "./accuracy.js";
import "./charts.js";
import "./cursor_bar.js";
import "./goals.js";
import "./looks.js";
import "./map.js";
import "./moment.js";
import "./plan.js";
import "./spectrum.js";
import "./task_detail.js";
import "./task_table.js";
import { openAddress } from "./address.js";

openAddress();
