//go:build !linux

package rlimit

// Tightest finds no limit: other systems do not say how much of one is used.
func Tightest() (Limit, bool) { return Limit{}, false }
