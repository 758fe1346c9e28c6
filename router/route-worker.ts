/** What a helper thread of the router runs. */
import { serve } from "../model/team.js";
import { type SharedState, StoredWork } from "./stored-work.js";

serve((state: SharedState) => {
  const work = StoredWork.over(state);
  return (step) => work.follow(step);
});
