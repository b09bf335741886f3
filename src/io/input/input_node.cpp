#include "io/input/input_node.h"

#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/error.h"
#include "io/tables/numeric_table.h"

namespace pairinv {
namespace {

constexpr std::size_t largest_input_bytes = 4U << 20U;
constexpr int deepest_nesting = 12;
constexpr int most_nodes = 250000;

std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
    }
  }
  return row.back();
}

std::string nearest(const std::string& word, const std::vector<std::string>& known) {
  const std::string lower = boost::to_lower_copy(word.substr(0, 64));
  const auto distance = [&](const std::string& name) {
    return edit_distance(lower, boost::to_lower_copy(name));
  };
  return *std::min_element(known.begin(), known.end(),
                           [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
}

std::string join_path(const std::string& path, const std::string& key) {
  return path.empty() ? key : path + "." + key;
}

}  // namespace

struct InputNode::Builder {
  std::string source;
  bool with_lines = true;
  int nodes = 0;

  [[nodiscard]] std::string origin(const YAML::Mark& mark) const {
    return with_lines ? fmt::format("{}:{}", source, std::max(mark.line, 0) + 1) : source;
  }

  InputNode parse(const std::string& text, const std::string& key, const std::string& path) {
    try {
      const std::vector<YAML::Node> documents = YAML::LoadAll(text);
      if (documents.size() > 1 && !documents[1].IsNull()) {
        throw InputError(origin(documents[1].Mark()) +
                         ": a second YAML document starts here; keep one");
      }
      const YAML::Node root = documents.empty() ? YAML::Node() : documents.front();
      return build(root, key, path, root.Mark(), 0);
    } catch (const YAML::Exception& error) {
      throw InputError(fmt::format(
          "{}: not valid YAML ({}); check the indentation (spaces, not tabs), colons and brackets",
          origin(error.mark), printable(error.msg)));
    }
  }

  InputNode build(const YAML::Node& yaml, const std::string& key, const std::string& path,
                  const YAML::Mark& mark, int depth) {
    InputNode node;
    node.key_ = key;
    node.path_ = path;
    node.origin_ = origin(mark);
    if (depth > deepest_nesting || ++nodes > most_nodes) {
      node.fail(fmt::format("beyond the limits of {} levels and {} values; simplify the input",
                            deepest_nesting, most_nodes));
    }
    node.kind_ = yaml.IsMap() ? Kind::map : yaml.IsSequence() ? Kind::list : Kind::scalar;
    if (yaml.IsScalar()) node.scalar_ = yaml.Scalar();
    if (node.kind_ == Kind::scalar) return node;
    for (const auto& entry : yaml) {
      const std::string name =
          yaml.IsMap() ? entry.first.Scalar() : std::to_string(node.children_.size());
      InputNode child =
          yaml.IsMap()
              ? build(entry.second, name, join_path(path, name), entry.first.Mark(), depth + 1)
              : build(entry, name, join_path(path, name), entry.Mark(), depth + 1);
      if (yaml.IsMap() && (node.children_.size() > 100 || node[name]))
        child.fail("this key is given twice, or its section has too many; delete one");
      node.children_.push_back(std::move(child));
    }
    return node;
  }

  static void emit(const InputNode& node, YAML::Emitter& out) {
    if (node.kind_ == Kind::scalar) {
      out << node.scalar_;
      return;
    }
    out << (node.is_map() ? YAML::BeginMap : YAML::BeginSeq);
    for (const InputNode& child : node.children_) {
      if (node.is_map()) out << child.key_;
      emit(child, out);
    }
    out << (node.is_map() ? YAML::EndMap : YAML::EndSeq);
  }
};

InputNode InputNode::load(const fs::path& file) {
  return parse(read_text(file, largest_input_bytes), printable(file.string()));
}

InputNode InputNode::parse(const std::string& text, const std::string& file_name) {
  InputNode root = Builder{file_name}.parse(text, "", "");
  if (!root.is_map()) root.fail("expected sections such as `system:` and `target:`");
  return root;
}

void InputNode::set(const std::string& assignment) {
  const std::string origin = "--set " + printable(assignment, 80);
  const std::size_t equals = assignment.find('=');
  std::vector<std::string> keys;
  const std::string path = boost::erase_all_copy(assignment.substr(0, equals), "]");
  boost::split(keys, path, boost::is_any_of(".["));
  if (equals == std::string::npos || std::count(keys.begin(), keys.end(), "") > 0 ||
      keys.size() > deepest_nesting) {
    throw InputError(origin + ": expected key.path=value, such as system.density=0.8");
  }
  InputNode* node = this;
  for (const std::string& key : keys) {
    auto child = std::find_if(node->children_.begin(), node->children_.end(),
                              [&](const InputNode& c) { return c.key_ == key; });
    if (child == node->children_.end()) {
      if (node->is_list())
        throw InputError(fmt::format("{}: {} has items 0 to {}", origin, node->path_,
                                     std::ssize(node->children_) - 1));
      if (!node->scalar_.empty())
        throw InputError(
            fmt::format("{}: {} is a single value; set it whole", origin, node->path_));
      node->kind_ = Kind::map;
      child = node->children_.emplace(child);
      child->key_ = key;
      child->path_ = join_path(node->path_, key);
      child->origin_ = origin;
    }
    node = &*child;
  }
  *node = Builder{origin, false}.parse(assignment.substr(equals + 1), node->key_, node->path_);
}

const InputNode& InputNode::operator[](const std::string& key) const {
  static const InputNode absent;
  const auto found = std::find_if(children_.begin(), children_.end(),
                                  [&](const InputNode& child) { return child.key_ == key; });
  return found == children_.end() ? absent : *found;
}

const InputNode& InputNode::required(const std::string& key, const std::string& example) const {
  if (!(*this)[key])
    fail(fmt::format("{} is missing; add it, such as `{}: {}`", join_path(path_, key), key,
                     example));
  return (*this)[key];
}

void InputNode::allow(const std::vector<std::string>& keys) const {
  if (kind_ == Kind::absent || (kind_ == Kind::scalar && scalar_.empty())) return;
  if (!is_map()) fail(fmt::format("expected keys such as `{}:`, not {}", keys.front(), shown()));
  for (const InputNode& child : children_) {
    if (std::find(keys.begin(), keys.end(), child.key_) != keys.end()) continue;
    child.fail(fmt::format("unknown key; did you mean `{}`? Known here: {}",
                           nearest(child.key_, keys), fmt::join(keys, ", ")));
  }
}

std::string InputNode::shown() const {
  if (kind_ != Kind::scalar) return is_map() ? "a map" : "a list";
  return scalar_.empty() ? "nothing" : fmt::format("\"{}\"", printable(scalar_, 60));
}

const std::vector<InputNode>& InputNode::items() const {
  if (*this && !is_list()) fail(fmt::format("expected a list, such as [a, b], not {}", shown()));
  return children_;
}

std::string InputNode::text() const {
  if (scalar_.empty() || scalar_.find('\0') != std::string::npos)
    fail(fmt::format("expected text, not {}", shown()));
  return scalar_;
}

bool InputNode::flag() const {
  bool value = false;
  if (!YAML::convert<bool>::decode(YAML::Node(scalar_), value))
    fail(fmt::format("expected true or false, not {}", shown()));
  return value;
}

double InputNode::bound() const {
  const std::optional<double> value =
      parse_number(boost::replace_first_copy(scalar_, ".inf", "inf"));
  if (!value || std::isnan(*value))
    fail(fmt::format("expected a number, such as 0.5 or 1.0e-3, not {}", shown()));
  return *value;
}

double InputNode::number() const {
  if (std::isinf(bound())) fail("must be finite");
  return bound();
}

double InputNode::positive() const {
  if (!(number() >= 1e-100 && number() <= 1e100))
    fail(fmt::format("must be above 0 and of a sensible size, but is {}", shown()));
  return number();
}

long InputNode::integer(long least, long most) const {
  const std::optional<double> value = parse_number(scalar_);
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value > static_cast<double>(most)) {
    fail(fmt::format("expected a whole number from {} to {}, not {}", least, most, shown()));
  }
  return std::lround(*value);
}

std::size_t InputNode::choice(const std::vector<std::string>& names) const {
  const auto found = std::find(names.begin(), names.end(), scalar_);
  if (found == names.end())
    fail(fmt::format("{} is not known; did you mean `{}`? Choose from: {}", shown(),
                     nearest(scalar_, names), fmt::join(names, ", ")));
  return found - names.begin();
}

void InputNode::fail(const std::string& message) const {
  throw InputError(path_.empty()
                       ? fmt::format("{}: {}", origin_, message)
                       : fmt::format("{}: {}: {}", origin_, printable(path_, 80), message));
}

std::string InputNode::locate(const InputError& error) const {
  if (error.key().empty()) return error.what();
  return fmt::format("{}: {}: {}", origin_of(error.key()), printable(error.key()), error.what());
}

std::string InputNode::origin_of(const std::string& path) const {
  const std::size_t dot = path.find('.');
  const InputNode& child = (*this)[path.substr(0, dot)];
  if (!child) return origin_;
  return dot == std::string::npos ? child.origin_ : child.origin_of(path.substr(dot + 1));
}

std::map<std::string, std::string> InputNode::flattened() const {
  std::map<std::string, std::string> values;
  if (kind_ == Kind::scalar) {
    const std::optional<double> number = parse_number(scalar_);
    values[path_] = number ? fmt::format("{}", *number) : scalar_;
  }
  for (const InputNode& child : children_) values.merge(child.flattened());
  return values;
}

std::string InputNode::to_yaml() const {
  YAML::Emitter out;
  Builder::emit(*this, out);
  return std::string(out.c_str()) + "\n";
}

}  // namespace pairinv
