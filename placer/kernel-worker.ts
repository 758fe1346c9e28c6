/** What a helper thread of the placer runs. */
import { serve } from "../model/team.js";
import { kernelWork, type SharedKernels } from "./kernel-host.js";

serve((shared: SharedKernels) => kernelWork(shared));
