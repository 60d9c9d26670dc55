package route

// BuiltIn marks lbsim's own pickers, which embed it. What they say of themselves
// is taken on trust. A user's picker cannot get the mark, not even by wrapping one.
type BuiltIn struct{}

func (BuiltIn) builtIn() {}

// Marked is what embeds [BuiltIn].
type Marked interface{ builtIn() }
