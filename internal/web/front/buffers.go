package front

import "sync"

const bufferBytes = 32 << 10

// buffers spare the proxy a new one for each reply, most of which are a few hundred bytes.
var buffers = &bufferPool{sync.Pool{New: func() any { return new([bufferBytes]byte) }}}

type bufferPool struct{ pool sync.Pool }

func (p *bufferPool) Get() []byte       { return p.pool.Get().(*[bufferBytes]byte)[:] }
func (p *bufferPool) Put(buffer []byte) { p.pool.Put((*[bufferBytes]byte)(buffer)) }
