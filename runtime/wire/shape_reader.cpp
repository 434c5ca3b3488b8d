#include "runtime/wire/shape_reader.hpp"

#include "base/sorted.hpp"
#include "protocol/patterns/items.hpp"
#include "runtime/wire/io/connection.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace parley {
namespace {

using Kind = JsonNode::Kind;

bool is_token(std::string_view text) {
  return !text.empty() && std::ranges::all_of(text, [](char byte) {
    return std::isalnum(static_cast<unsigned char>(byte)) != 0 || byte == '-' || byte == '_';
  });
}

class ShapeReader {
 public:
  ShapeReader(const JsonDocument& json, const Carriage& carriage, const HoleNamer& namer)
      : json_(json), carriage_(carriage), namer_(namer) {}

  ReadShape read(const JsonNode& table) {
    if (table.kind != Kind::object)
      json_.fail(table.offset, "write a table here, such as { text = \"HELLO {0}\" }");
    json_.allow_only(table, {"text", "json", "close", "method", "path", "status", "headers"});
    for (const JsonNode& member : table) read_member(member, table);
    if (!carriage_.is_http() && bodies_.empty() && !shape_.closes)
      json_.fail(table.offset, "a message needs 'text', 'json' or 'close'");
    if (!shape_.statuses.empty() && !(shape_.methods.empty() && shape_.paths.empty()))
      json_.fail(table.offset, "'status' is for a response, and 'method' and 'path' are for a request");
    ReadShape made{.shape = std::move(shape_)};
    bodies_.resize(std::max<std::size_t>(1, bodies_.size()));
    paths_.resize(std::max<std::size_t>(1, paths_.size()));
    for (const std::vector<Hole>& body : bodies_) {
      for (const std::vector<Hole>& path : paths_) {
        std::vector<std::uint32_t>& slots = made.slots.emplace_back();
        for (const std::vector<Hole>* part : {&body, &path, &std::as_const(headers_)})
          std::ranges::transform(*part, std::back_inserter(slots), &Hole::slot);
      }
    }
    return made;
  }

  Shape read_bare(const JsonNode& node) {
    node.kind == Kind::string ? add_text(node) : add_json(node);
    return std::move(shape_);
  }

 private:
  void read_member(const JsonNode& member, const JsonNode& table) {
    const std::string& key = member.key;
    if (key == "close") {
      shape_.closes = json_.boolean(member);
      if (shape_.closes && table.extent > 2) json_.fail(member.key_offset, "'close' stands alone in its message");
    } else if (key == "text" || key == "json") {
      if (!bodies_.empty()) json_.fail(member.key_offset, "a message has 'text' or 'json', not both");
      for_each_of(member, key == "text" ? &ShapeReader::add_text : &ShapeReader::add_json);
    } else if (!carriage_.is_http()) {
      json_.fail(member.key_offset, fmt::format("'{}' is only for the transport http", key));
    } else if (key == "headers") {
      for (const JsonNode& header : json_.object(member)) add_header(header);
    } else {
      for_each_of(member, key == "method" ? &ShapeReader::add_method
                          : key == "path" ? &ShapeReader::add_path
                                          : &ShapeReader::add_status);
    }
  }

  void for_each_of(const JsonNode& node, void (ShapeReader::*add)(const JsonNode&)) {
    if (node.kind != Kind::array) return (this->*add)(node);
    if (node.extent == 1) json_.fail(node.offset, "this list is empty");
    for (const JsonNode& each : node) (this->*add)(each);
  }

  void add_text(const JsonNode& node) {
    const TextPattern whole(json_, node, namer_);
    bodies_.push_back(whole.holes());
    Shape::Lines& lines = shape_.texts.emplace_back();
    if (!carriage_.has_lines()) return lines.push_back(whole);
    for (std::size_t start = 0, end = 0; start == 0 || start < node.text.size(); start = end + 1) {
      end = std::min(node.text.find('\n', start), node.text.size());
      JsonNode line{.kind = Kind::string, .offset = node.offset, .text = node.text.substr(start, end - start)};
      if (line.text.ends_with('\r')) line.text.pop_back();
      if (contains(line.text, '\r')) json_.fail(node.offset, "a line of this pattern has a carriage return in it");
      lines.emplace_back(json_, line, namer_);
    }
    if (lines.size() > Connection::most_waiting_frames)
      json_.fail(node.offset, fmt::format("a pattern has at most {} lines", Connection::most_waiting_frames));
  }

  void add_json(const JsonNode& node) {
    shape_.jsons.emplace_back(json_, node, namer_).add_holes(bodies_.emplace_back());
    if (!shape_.json_to_write) shape_.json_to_write.emplace(json_, node, namer_);
  }

  void add_method(const JsonNode& node) {
    if (!is_token(json_.string(node)) || std::ranges::any_of(node.text, [](char byte) { return byte >= 'a'; }))
      json_.fail(node.offset, "a method is a word in capitals, such as GET");
    shape_.methods.push_back(node.text);
  }

  void add_path(const JsonNode& node) {
    const std::string& path = json_.string(node);
    if (!path.starts_with('/') || std::ranges::any_of(path, [](char byte) { return byte <= ' ' || byte > '~'; }))
      json_.fail(node.offset,
                 "a path starts with '/', and has percent escapes for blanks and letters outside ASCII");
    paths_.push_back(shape_.paths.emplace_back(json_, node, namer_).holes());
  }

  void add_status(const JsonNode& node) {
    const std::uint64_t status = json_.count(node);
    if (status < 200 || status > 599) json_.fail(node.offset, "a status is a number from 200 to 599");
    shape_.statuses.push_back(static_cast<unsigned>(status));
  }

  void add_header(const JsonNode& node) {
    if (!is_token(node.key)) json_.fail(node.key_offset, "this is no name of a header");
    const TextPattern& value = shape_.headers.emplace_back(node.key, TextPattern(json_, node, namer_)).second;
    headers_.insert(headers_.end(), value.holes().begin(), value.holes().end());
  }

  const JsonDocument& json_;
  const Carriage& carriage_;
  const HoleNamer& namer_;
  Shape shape_;
  std::vector<std::vector<Hole>> bodies_;
  std::vector<std::vector<Hole>> paths_;
  std::vector<Hole> headers_;
};

}  // namespace

ReadShape read_shape(const JsonDocument& json, const JsonNode& table, const Carriage& carriage,
                     const HoleNamer& namer) {
  return ShapeReader(json, carriage, namer).read(table);
}

Shape read_ignored_shape(const JsonDocument& json, const JsonNode& node, const Carriage& carriage) {
  const HoleNamer namer = [](const std::string& name) -> Hole { refuse_hole(name, {"{*}"}); };
  const bool is_as_a_message =
      node.kind == Kind::object &&
      (carriage.is_http() || (node.extent > 1 && node.extent == 1 + (*node.begin()).extent &&
                              ((*node.begin()).key == "text" || (*node.begin()).key == "json")));
  ShapeReader reader(json, carriage, namer);
  return is_as_a_message ? reader.read(node).shape : reader.read_bare(node);
}

}  // namespace parley
