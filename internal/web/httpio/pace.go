package httpio

import (
	"net/http"
	"time"
)

const (
	// A customer's body must fill one more of its memory's strides in each strideTime. That is slower than
	// any steady upload that ends within uploadTime, which is what the server gives a request.
	strides    = 16
	strideTime = 10 * time.Second
	uploadTime = time.Minute
)

// pace ends a customer's upload that keeps memory and does not fill it. The zero value ends none.
type pace struct {
	reply http.ResponseWriter
	end   time.Time
	// due is the length at which the body earns more time.
	due int
}

func paceOf(r *http.Request, v *visit) pace {
	// A deadline that is set after a body has arrived would end the request itself.
	if _, arrived := r.Body.(*peeked); arrived || v == nil || v.standing != customer {
		return pace{}
	}
	return pace{reply: v.reply, end: time.Now().Add(uploadTime)}
}

// keep comes before each read.
func (p *pace) keep(length, memory int) {
	if p.reply == nil || memory <= tinyBody || length < p.due {
		return
	}
	p.due = length + memory/strides
	_ = http.NewResponseController(p.reply).SetReadDeadline(time.Now().Add(min(strideTime, time.Until(p.end)))) // Without it, the server's own holds.
}
