//go:build js

// Command wasm is the playground's program. It gives its worker one function, which takes a request and posts the replies.
package main

import (
	"context"
	"encoding/json"
	"syscall/js"

	"github.com/lbsim/lbsim/web/internal/answer"
)

func main() {
	post := func(reply answer.Reply) {
		text, err := json.Marshal(reply)
		if err != nil {
			text, _ = json.Marshal(answer.Reply{Done: true, Error: err.Error()})
		}
		js.Global().Call("postMessage", string(text))
	}
	js.Global().Set("ask", js.FuncOf(func(_ js.Value, args []js.Value) any {
		text := args[0].String()
		go answer.To(context.Background(), text, post) // reading a file must not block the call
		return nil
	}))
	select {}
}
