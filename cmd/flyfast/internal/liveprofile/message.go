package liveprofile

import "encoding/binary"

// A message is a protocol buffer as the runtime writes one: its fields are
// numbers or bytes, and it is well formed.
type message []field

// A field has data, or else a number.
type field struct {
	tag    uint64
	number uint64
	data   []byte
}

const bytesType = 2

func decode(data []byte) (m message) {
	for len(data) > 0 {
		key, n := binary.Uvarint(data)
		number, size := binary.Uvarint(data[n:])
		data = data[n+size:]
		f := field{tag: key >> 3, number: number}
		if key&7 == bytesType {
			f.data, data = data[:number], data[number:]
		}
		m = append(m, f)
	}
	return m
}

func (m message) encode() (data []byte) {
	for _, f := range m {
		if f.data == nil {
			data = binary.AppendUvarint(binary.AppendUvarint(data, f.tag<<3), f.number)
			continue
		}
		data = binary.AppendUvarint(binary.AppendUvarint(data, f.tag<<3|bytesType), uint64(len(f.data)))
		data = append(data, f.data...)
	}
	return data
}

// numbers returns the values of a repeated field, packed or not.
func (m message) numbers(tag uint64) (numbers []uint64) {
	for _, f := range m {
		if f.tag != tag {
			continue
		}
		if f.data == nil {
			numbers = append(numbers, f.number)
		}
		for data := f.data; len(data) > 0; {
			number, size := binary.Uvarint(data)
			numbers, data = append(numbers, number), data[size:]
		}
	}
	return numbers
}

func (m message) messages(tag uint64) (messages []message) {
	for _, f := range m {
		if f.tag == tag {
			messages = append(messages, decode(f.data))
		}
	}
	return messages
}
