package syntax

import "github.com/flyfast-mc/flyfast/lang/pctl"

// CountsSteps reports whether r is the reward of T, which reads nothing of a state.
func CountsSteps(r *pctl.Reward) bool { return r == &stepReward }
