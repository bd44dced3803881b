import { LARAVELS } from "../support/laravel.js";
import { testAgainstServe } from "./againstServe.js";

testAgainstServe(LARAVELS.at(-1));
